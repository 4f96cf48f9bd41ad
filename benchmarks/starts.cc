// For each table of the cookbook that has a corrected start: the seconds of that start on the last
// mesh, with its judge, and those of the rest of the run.

#include <superldg/program/back_ends/factory.h>
#include <superldg/program/input/sweep.h>
#include <superldg/program/study/run.h>

#include <iostream>

#include "timing.h"

using namespace SuperLDG::internal;

int main(const int argc, char **argv)
{
  if (argc != 2)
    return 2;
  for (const auto &file : std::filesystem::directory_iterator(argv[1]))
  {
    if (file.path().extension() != ".prm")
      continue;
    Parameters parameters;
    parameters.read(file.path());
    const Settings settings = read_settings(swept_cases(parameters).back());
    if (settings.accuracy > 0 || settings.problem.is_steady ||
        !settings.back_end->capabilities.has_other_starts)
      continue;

    const auto is_of_first_start = [&](const RunKey &key) {
      return key.initial_data == settings.runs[0].initial_data;
    };
    RunContext context{
      settings, *std::find_if(settings.runs.rbegin(), settings.runs.rend(), is_of_first_start), {}};
    const std::string requested = context.key.initial_data;
    SuperLDG::Row row;
    const double whole =
      best_time(1, [&] { row = compute_run_in_due_precision(context).rows.at(0); });
    if (row.initial_data != "corrected")
      continue;

    context.options.digits = row.digits;
    const auto set_up = [&](const std::string &start) {
      context.key.initial_data = start;
      return best_time(
        2, [&] { settings.back_end->discretize(settings, context.key, context.options); });
    };
    const double start = std::max(0., set_up(requested) - set_up("l2"));
    const std::string name = file.path().stem();
    std::cout << name << " " << start << "\n" << name << "_run " << whole - start << std::endl;
  }
}
