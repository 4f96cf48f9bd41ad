#include <superldg/program/answers/picture_run.h>

#include <chrono>

namespace SuperLDG::internal
{
  void PictureRun::start(const Findings &findings)
  {
    const Problem &problem = settings.problem;
    if (problem.is_steady || !settings.back_end->capabilities.is_thread_safe ||
        findings.first_approximation == approximation || findings.samples.empty() ||
        findings.samples.back().time == constant_value<double>(problem.domain.initial_time))
      return;
    cancel();
    approximation = findings.first_approximation;
    work.emplace([this, n_output_times = findings.samples.size()] {
      try
      {
        run(n_output_times);
      }
      catch (const InputError &)
      {
        trial.reset();
      }
      catch (...)
      {
        failure = std::current_exception();
      }
    });
  }

  const std::optional<Trial> &PictureRun::result(const Findings &findings)
  {
    start(findings);
    work.reset();
    if (failure)
      std::rethrow_exception(failure);
    return trial;
  }

  void PictureRun::cancel()
  {
    is_cancelled = true;
    work.reset();
    is_cancelled = false;
  }

  void PictureRun::run(const std::size_t n_output_times)
  {
    constexpr double tolerance = 1e-4, most_seconds = 10;
    const auto deadline =
      std::chrono::steady_clock::now() +
      std::chrono::duration<double>(std::min(settings.time_limit, most_seconds));
    const auto check_time = [&] {
      if (is_cancelled || std::chrono::steady_clock::now() > deadline)
        throw Breakdown("The pictures take too long.");
    };
    const Problem &problem = settings.problem;
    const int n_intervals = problem.dim == 1 ? 48 : 12;
    const Expression span = settings.times[n_output_times - 1] - problem.domain.initial_time;
    TrialSettings dense{settings, single_process(), {}, tolerance, check_time};
    for (int i = 0; i <= n_intervals; ++i)
      dense.times.push_back(problem.domain.initial_time + span * i / n_intervals);
    trial = run_trial(*approximation->clone(), dense);
  }
} // namespace SuperLDG::internal
