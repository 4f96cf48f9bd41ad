#include <superldg/base/text.h>
#include <superldg/program/study/progress.h>

#include <algorithm>
#include <iostream>
#include <numeric>
#include <tuple>
#include <unistd.h>

namespace SuperLDG::internal
{
  namespace
  {
    const char *const clear_line = "\r\033[K";

    std::string duration_text(const double seconds)
    {
      if (seconds < 100)
        return fixed(std::max(seconds, 1.), 0) + " s";
      if (seconds < 6000)
        return fixed(seconds / 60, 0) + " min";
      return fixed(seconds / 3600, 1) + " h";
    }
  } // namespace

  Progress::Progress(std::vector<double> costs, const bool enabled)
    : costs(std::move(costs))
    , enabled(enabled)
    , on_terminal(isatty(STDERR_FILENO) != 0)
    , fractions(this->costs.size())
    , next_display(on_terminal ? 2 : 10)
  {}

  Progress::~Progress()
  {
    if (shown)
      std::cerr << clear_line << std::flush;
  }

  void Progress::update(const std::size_t run, const double fraction)
  {
    if (!enabled)
      return;
    const std::lock_guard<std::mutex> lock(mutex);
    if (fraction <= fractions[run] &&
        std::chrono::duration<double>(Clock::now() - start).count() < next_display)
      return;
    fractions[run] = std::max(fractions[run], fraction);
    const double elapsed = std::chrono::duration<double>(Clock::now() - start).count();
    const double done = std::inner_product(costs.begin(), costs.end(), fractions.begin(), 0.) /
                        std::accumulate(costs.begin(), costs.end(), 0.);
    constexpr double noticeable_share = 0.02; // of what is left
    if (done - last_share > noticeable_share * (1 - last_share))
      std::tie(last_share, last_advance) = std::pair(done, elapsed);
    if (elapsed < next_display)
      return;
    constexpr double pause_on_terminal = 0.25, longest_pause_in_log = 300; // seconds
    next_display =
      elapsed + (on_terminal ? pause_on_terminal : std::min(elapsed, longest_pause_in_log));
    shown = on_terminal;

    // References and repeats in more digits take time, and no one knows how many will follow.
    const double left = last_advance * (1 - last_share) / last_share;
    const bool has_stalled = !(last_share > 0 && elapsed - last_advance < 1 + left / 4);
    const std::string outlook =
      has_stalled ? "time left unknown, while a run is refined or checked"
                  : fixed(100 * done, 0) + "%, about " + duration_text(left) + " left";
    const auto n_finished = std::count(fractions.begin(), fractions.end(), 1.);
    std::cerr << (on_terminal ? clear_line : "Progress: ") << n_finished << " of " << costs.size()
              << " runs, " << outlook << (on_terminal ? "" : "\n") << std::flush;
  }
} // namespace SuperLDG::internal
