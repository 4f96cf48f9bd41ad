#pragma once

#include <superldg/base/exceptions.h>

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <random>
#include <string>

// A test prints each claim that holds, so its .output lists what it shows. A false claim ends it.

inline void check(const std::string &claim, const bool holds, const std::string &evidence = "")
{
  std::cout << claim << (holds ? ": ok" : ": FAILED " + evidence) << std::endl;
  if (!holds)
    std::exit(1);
}

inline void check_below(const std::string &claim, const double value, const double bound)
{
  if (!(value <= bound))
    std::cout << value << " exceeds " << bound << std::endl;
  check(claim, value <= bound);
}

template <typename Work>
void check_refused(const std::string &expected_words, const Work &work)
{
  std::string message = "(no InputError)";
  try
  {
    work();
  }
  catch (const SuperLDG::InputError &error)
  {
    message = error.what();
  }
  check("refused with '" + expected_words + "'", message.find(expected_words) != std::string::npos,
        message);
}

/** The largest of many defects. A NaN stays, unlike in std::max(). */
struct Worst
{
  void operator()(const double defect)
  {
    if (std::isnan(defect) || std::abs(defect) > value)
      value = std::abs(defect);
  }
  double value = 0;
};

/** The same seeded numbers on every platform. */
class Random
{
public:
  double between(const double least, const double greatest)
  {
    return least + (greatest - least) * std::ldexp(static_cast<double>(engine() >> 11), -53);
  }
  unsigned int below(const unsigned int count) { return engine() % count; }
  /** A decimal with two places. */
  std::string text(const double least, const double greatest)
  {
    return "(" + std::to_string(std::lround(100 * between(least, greatest))) + "/100)";
  }

private:
  std::mt19937_64 engine{2014};
};
