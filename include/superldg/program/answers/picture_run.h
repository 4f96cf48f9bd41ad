#pragma once

#include <superldg/base/threads.h>
#include <superldg/program/answers/search.h>

#include <atomic>

namespace SuperLDG::internal
{
  /**
   * A picture needs few digits but many times, so it has a run of its own, of limited time. It
   * takes the first approximation of the findings, and may go on beside the later trials.
   */
  class PictureRun
  {
  public:
    explicit PictureRun(const Settings &settings)
      : settings(settings)
    {}
    ~PictureRun() { cancel(); }

    /** Unless it has been started on the same approximation. */
    void start(const Findings &findings);

    /** Empty if only the output times can be drawn. */
    const std::optional<Trial> &result(const Findings &findings);

  private:
    void cancel();
    void run(std::size_t n_output_times, std::chrono::steady_clock::time_point deadline_of_search);

    const Settings &settings;
    std::shared_ptr<const Approximation> approximation;
    std::optional<Trial> trial;
    std::exception_ptr failure;
    std::atomic<bool> is_cancelled = false;
    std::optional<BackgroundWork> work;
  };
} // namespace SuperLDG::internal
