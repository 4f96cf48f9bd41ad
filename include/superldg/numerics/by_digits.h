#pragma once

#include <superldg/numerics/precision.h>

#include <array>

namespace SuperLDG::internal
{
  /** Those of double, DoubleDouble and Float100. */
  constexpr std::array<unsigned int, 3> working_digits = {{15, 30, 100}};

  /** Of the values for those three. */
  template <typename Value>
  constexpr Value by_digits(const unsigned int digits, const Value of_15, const Value of_30,
                            const Value of_100)
  {
    SUPERLDG_ASSERT(digits == 15 || digits == 30 || digits == 100, "no such precision");
    if (digits == 15)
      return of_15;
    return digits == 30 ? of_30 : of_100;
  }

  constexpr double epsilon_of(const unsigned int digits)
  {
    return by_digits(digits, Precision<double>::epsilon, Precision<DoubleDouble>::epsilon,
                     Precision<Float100>::epsilon);
  }

  /** The next working precision, of one that is not the last. */
  constexpr unsigned int digits_after(const unsigned int digits)
  {
    SUPERLDG_ASSERT(digits < working_digits.back(), "there are no more digits");
    return digits == working_digits[0] ? working_digits[1] : working_digits[2];
  }

  /** The fewest working digits that @p suffice, or else the most. */
  template <typename Test>
  unsigned int fewest_digits(const Test &suffice)
  {
    for (const unsigned int digits : working_digits)
      if (suffice(digits))
        return digits;
    return working_digits.back();
  }
} // namespace SuperLDG::internal
