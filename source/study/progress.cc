#include <superldg/base/text.h>
#include <superldg/study/progress.h>

#include <algorithm>
#include <iostream>
#include <numeric>
#include <unistd.h>

namespace SuperLDG::internal
{
  namespace
  {
    const char *const clear_line = "\r\033[K";

    std::string duration_text(const double seconds)
    {
      return seconds < 100 ? fixed(std::max(seconds, 1.), 0) + " s"
                           : (seconds < 6000 ? fixed(seconds / 60, 0) + " min"
                                             : fixed(seconds / 3600, 1) + " h");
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
    fractions[run] = std::max(fractions[run], fraction);
    const double elapsed = std::chrono::duration<double>(Clock::now() - start).count();
    if (elapsed < next_display)
      return;
    next_display = elapsed + (on_terminal ? 0.25 : std::min(elapsed, 300.));
    shown = on_terminal;
    const double done = std::inner_product(costs.begin(), costs.end(), fractions.begin(), 0.) /
                        std::accumulate(costs.begin(), costs.end(), 0.);
    std::cerr << (on_terminal ? clear_line : "Progress: ")
              << std::count(fractions.begin(), fractions.end(), 1.) << " of " << costs.size()
              << " runs, " << fixed(100 * done, 0) << "%, "
              << (done > 0 ? "about " + duration_text(elapsed * (1 - done) / done) + " left"
                           : "estimating the time left")
              << (on_terminal ? "" : "\n") << std::flush;
  }
} // namespace SuperLDG::internal
