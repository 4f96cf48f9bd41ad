#include <superldg/expression/limits.h>

#include <optional>

#include "interpreter.h"

namespace SuperLDG::internal
{
  namespace
  {
    constexpr long max_bits = 1 << 16;

    /** Moves each coordinate by sign * 2^-exponent, times its size if that is not zero. */
    struct Displacement
    {
      std::array<int, 4> sign{};
      std::array<long, 4> exponent{};
    };

    std::vector<Arbitrary> values_in(const long bits, const Program &program,
                                     const std::vector<Float100> &point, const double epsilon,
                                     const Displacement &move)
    {
      Arbitrary::bits = bits;
      std::vector<Arbitrary> moved(point.begin(), point.end()), results;
      for (unsigned int v = 0; v <= time_variable; ++v)
        if (move.sign[v] != 0)
          moved[v] = moved[v] + Arbitrary::power_of_two(-move.exponent[v]) *
                                  Arbitrary(move.sign[v]) *
                                  (point[v] == 0 ? Arbitrary(1) : abs(moved[v]));
      Interpreter<Arbitrary> interpreter(program, Arbitrary::power_of_two(-bits), epsilon);
      interpreter.run(moved);
      for (const int output : program.outputs)
        results.push_back(interpreter.values[output]);
      return results;
    }

    /**
     * Double the digits until each output keeps its leading ones, or vanishes with the round-off.
     */
    std::vector<Float100> settle(const Program &program, const std::vector<Float100> &point,
                                 const double epsilon, const Displacement &move = {})
    {
      long bits = 40 - std::ilogb(epsilon) +
                  2 * *std::max_element(move.exponent.begin(), move.exponent.end());
      std::vector<Arbitrary> coarse = values_in(bits, program, point, epsilon, move);
      std::vector<Float100> results(coarse.size(), std::nan(""));
      for (std::size_t open = coarse.size(); open > 0 && 2 * bits <= max_bits; bits *= 2)
      {
        std::vector<Arbitrary> fine = values_in(2 * bits, program, point, epsilon, move);
        open = 0;
        for (std::size_t i = 0; i < fine.size(); ++i)
        {
          const bool vanishes = abs(fine[i]) <= abs(coarse[i]) * Arbitrary::power_of_two(-bits / 2);
          constexpr double agreement = 1e-6; // then the finer precision has all digits
          if (!fine[i].is_number()
                ? !coarse[i].is_number()
                : abs(fine[i] - coarse[i]) <= abs(fine[i]) * Arbitrary(agreement))
            results[i] = fine[i].rounded();
          else if (fine[i].is_number() && vanishes && abs(fine[i]) < Arbitrary::power_of_two(-1100))
            results[i] = 0;
          else
            ++open;
        }
        coarse.swap(fine);
      }
      return results;
    }

    bool has_value(const Float100 &x)
    {
      return (boost::math::isfinite)(x);
    }

    /** Fill the gaps of @p results where two steps towards the point agree, or fall to zero. */
    void take_limits(const Program &program, const std::vector<Float100> &point,
                     const double epsilon, Displacement move, std::vector<Float100> &results)
    {
      if (all_of(results, has_value))
        return;
      const std::vector<Float100> far = settle(program, point, epsilon, move);
      if (std::equal(results.begin(), results.end(), far.begin(),
                     [](const Float100 &known, const Float100 &found) {
                       return has_value(known) || !has_value(found);
                     }))
        return;
      for (long &exponent : move.exponent)
        exponent *= 2;
      // From far to near, a zero falls and a pole rises by at least these factors.
      constexpr double fall_of_zero = 100, rise_of_pole = 1.5;
      const std::vector<Float100> near = settle(program, point, epsilon, move);
      for (std::size_t i = 0; i < results.size(); ++i)
        if (!has_value(results[i]) && has_value(far[i]) && has_value(near[i]))
        {
          if (abs(near[i] - far[i]) <= std::sqrt(epsilon) * abs(near[i]))
            results[i] = near[i];
          else if (abs(near[i]) < abs(far[i]) / fall_of_zero)
            results[i] = 0;
          else if (abs(near[i]) > abs(far[i]) * rise_of_pole)
            results[i] = near[i].sign() * HUGE_VAL;
        }
    }

    /** A rounded time misses a singularity at the start of the data, or lies just before them. */
    void allow_for_rounded_time(const Program &program, std::vector<Float100> point,
                                const double epsilon, std::vector<Float100> &results)
    {
      // What a pole of order 1/10 reaches one rounding away, and by how much a weak one falls
      // over a hundred roundings
      const double size_at_pole = std::pow(epsilon, -0.1);
      constexpr double least_fall = 1.2;
      const auto may_be_pole = [=](const Float100 &value) { return !(abs(value) < size_at_pole); };
      if (point[time_variable] == 0 || !any_of(results, may_be_pole))
        return;
      const Float100 step = abs(point[time_variable]) * (2 * epsilon);
      point[time_variable] += step;
      const std::vector<Float100> near = settle(program, point, epsilon);
      point[time_variable] += 100 * step;
      const std::vector<Float100> far = settle(program, point, epsilon);
      for (std::size_t i = 0; i < results.size(); ++i)
        if (has_value(near[i]) && may_be_pole(near[i]) && abs(near[i]) > abs(far[i]) * least_fall)
          results[i] = near[i].sign() * HUGE_VAL;
        else if ((boost::math::isnan)(results[i]) && has_value(near[i]))
          results[i] = near[i];
    }
  } // namespace

  std::vector<Float100> careful_values(const Program &program, const std::vector<Float100> &point,
                                       const double epsilon, const Approach &approach)
  {
    std::vector<Float100> results = settle(program, point, epsilon);
    if (!program.state_variables.empty())
      return results;
    allow_for_rounded_time(program, point, epsilon, results);
    if (all_of(results, has_value))
      return results;

    const long tiny = -2L * std::ilogb(epsilon);
    const auto in_time = [&] {
      for (const int sign : {1, -1})
        take_limits(program, point, epsilon, {{{0, 0, 0, sign}}, {{0, 0, 0, tiny}}}, results);
    };
    if (approach.on_boundary)
      in_time();
    // Unequal steps keep off the diagonals, on which a quotient may be 0/0 again.
    const auto [x, y, z] = approach.inward;
    for (const int sign : {1, -1})
      take_limits(program, point, epsilon,
                  {{{sign * x, sign * y, sign * z, 1}}, {{tiny, tiny + 1, tiny + 3, 3 * tiny}}},
                  results);
    if (!approach.on_boundary)
      in_time();

    return results;
  }

  Float100 settled_value(const Expression &constant)
  {
    if (constant.nodes().size() == 1)
      return literal<Float100>(constant.nodes()[0]);
    return settle(Program({constant}), std::vector<Float100>(4), Precision<Float100>::epsilon)[0];
  }
} // namespace SuperLDG::internal
