#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>

/** The least wall time of several repetitions, in seconds. */
template <typename Work>
double best_time(const unsigned int repetitions, const Work &work)
{
  double best = HUGE_VAL;
  for (unsigned int i = 0; i < repetitions; ++i)
  {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(
      best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}
