#include <superldg/base/interruption.h>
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
    work.emplace([this, n_output_times = findings.samples.size(), deadline = findings.deadline] {
      try
      {
        run(n_output_times, deadline);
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

  void PictureRun::run(const std::size_t n_output_times,
                       const std::chrono::steady_clock::time_point deadline_of_search)
  {
    constexpr double tolerance = 1e-4;
    constexpr std::chrono::milliseconds longest(10'000), overtime(300);
    const auto deadline =
      std::min(std::chrono::steady_clock::now() + longest, deadline_of_search + overtime);
    const auto check_time = [&] {
      if (is_cancelled || std::chrono::steady_clock::now() > deadline)
        throw Breakdown("The pictures take too long.");
    };
    const Problem &problem = settings.problem;
    const int n_intervals = problem.dim == 1 ? 48 : 12;
    const Expression span = settings.times[n_output_times - 1] - problem.domain.initial_time;
    Scope scope = scope_of(settings);
    scope.times.clear();
    for (int i = 0; i <= n_intervals; ++i)
      scope.times.push_back(problem.domain.initial_time + span * i / n_intervals);
    scope.n_required = scope.times.size();
    scope.last_for_events = scope.times.back();
    const TrialSettings dense{settings, single_process(), scope, tolerance,
                              [&](double /*time*/) { check_time(); }};
    const Interruptible scope_of_limit(check_time);
    trial = run_trial(*approximation->clone(), dense);
  }
} // namespace SuperLDG::internal
