#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/far_field.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The octaves of distance that are searched. */
    constexpr int first_octave = -50, last_octave = 70;

    /** The range of the values of a function that samples meet between two places, at some times.
     */
    class RangeFinder
    {
    public:
      RangeFinder(const Expression &function, const std::pair<double, double> &times)
        : evaluator(function)
        , features(function)
        , times(times)
        , n_times(function.depends_on(time_variable) ? 4 : 0)
      {}

      /** Interval bounds lead the samples to a narrow feature. */
      double variation(const double from, const double to)
      {
        constexpr unsigned int most_parts = 120, n_samples = 8;
        double largest = 0;
        for (int step = 0; step <= n_times; ++step)
        {
          const double time =
            times.first + (times.second - times.first) * step / std::max(n_times, 1);
          double least = HUGE_VAL, greatest = -HUGE_VAL;
          std::vector<std::pair<double, double>> open = {std::minmax(from, to)};
          for (unsigned int count = 0; count < most_parts && !open.empty(); ++count)
          {
            const auto [lower, upper] = open.back();
            open.pop_back();
            for (unsigned int i = 0; i <= n_samples; ++i)
              if (const double value =
                    evaluator({{lower + (upper - lower) * i / n_samples, 0, 0, time}});
                  std::isfinite(value))
                std::tie(least, greatest) =
                  std::pair(std::min(least, value), std::max(greatest, value));
            size = std::max({size, -least, greatest});
            const double hidden =
              features.hidden_size({{{lower, upper}, {}, {}, {time, time}}}, 0, visible_steepness);
            if (hidden > std::max(2 * (greatest - least), magnified_round_off<double> * size))
              open.insert(open.end(), {{lower, (lower + upper) / 2}, {(lower + upper) / 2, upper}});
          }
          largest = std::max(largest, greatest - least);
        }
        return largest;
      }

      double size = 0; ///< The largest modulus so far.

    private:
      Evaluator<double> evaluator;
      const FeatureFinder features;
      const std::pair<double, double> times;
      const int n_times;
    };

    /** Zeros for a function that is constant, or that never settles. */
    FarField far_field_of(const Expression &function, const double anchor, const double sign,
                          const std::pair<double, double> &times)
    {
      constexpr double visible_share = 1e-3;
      RangeFinder finder(function, times);
      std::vector<double> variations;
      for (int octave = first_octave; octave < last_octave; ++octave)
        variations.push_back(finder.variation(anchor + std::ldexp(sign, octave),
                                              anchor + std::ldexp(sign, octave + 1)));
      const double largest = max_norm(variations);
      FarField found{0, 0};
      const bool has_scale = variations.front() < largest; // a pole at the anchor has none
      const bool settles = has_scale && variations.back() <= visible_share * largest &&
                           finder.size < 1 / Precision<DoubleDouble>::epsilon;
      for (std::size_t i = 1; i < variations.size() && settles; ++i)
      {
        const double distance = std::ldexp(2., first_octave + static_cast<int>(i));
        if (variations[i] > visible_share * largest)
          found.window = distance;
        if (variations[i] > std::max(variations[i - 1], magnified_round_off<double> * finder.size))
          found.reach = distance;
      }
      return found;
    }

    /** A term a d^p u beside the rate spreads u over (|a| T)^(1/p). */
    double distance_of_spreading(Statement &statement)
    {
      constexpr double widths_of_kernel = 4;
      StrongForm &form = statement.form;
      const auto [start, end] = form.notation.box[time_variable];
      const PrincipalPart principal(form);
      double distance = 0;
      for (unsigned int c = 0; c < form.n_unknowns && form.order_in_time(c) > 0; ++c)
        for (unsigned int j = 0; j < form.n_unknowns; ++j)
          for (unsigned int p = 1; p <= principal.order(0); ++p)
          {
            const Expression factor = principal.coefficient(c, j, 0, p) / form.capacity_of(c);
            if (form.notation.holds(factor, [](const WrittenVariable &written) {
                  return written.kind == Variable::call;
                }))
              continue;
            const double reach = std::pow(magnitude(form.typical_value(factor)) *
                                            std::pow(end - start, form.order_in_time(c)),
                                          1. / p);
            distance = std::isfinite(reach)
                         ? std::max(distance, (p == 1 ? 1 : widths_of_kernel) * reach)
                         : distance;
          }
      return distance;
    }
  } // namespace

  FarField far_field_of(Statement &statement, const double anchor, const Side side)
  {
    StrongForm &form = statement.form;
    const double sign = side == Side::left ? -1 : 1;
    const Expression &start = statement.domain.initial_time;
    std::vector<Expression> data, points;
    for (const std::vector<Expression> *const list :
         {&statement.initial_value, &statement.initial_rate})
      for (const Expression &value : *list)
        data.push_back(value.substitute(time_variable, start));
    std::vector<Expression> sums = statement.source;
    for (const FormEquation &equation : form.equations)
      sums.push_back(form.sum_of(equation) + equation.free_term);
    append_range(sums, statement.border.equations);
    for (const Expression &sum : sums)
    {
      append_range(data, coefficients_in(form.notation, sum));
      form.notation.holds(sum, [&](const WrittenVariable &written) {
        if (written.is("at"))
          points.push_back(written.arguments[1]);
        if (written.is("delta"))
          points.push_back(-written.arguments[0].substitute(0, 0) /
                           written.arguments[0].derivative(0));
        return false;
      });
    }
    append_range(points, mapped<Expression>(statement.point_masses, &PointMass::position));

    FarField whole{0, 0};
    for (const Expression &datum : data)
      if (datum.depends_on(0))
      {
        const FarField own = far_field_of(datum, anchor, sign, form.notation.box[time_variable]);
        whole = {std::max(whole.window, own.window), std::max(whole.reach, own.reach)};
      }
    for (const Expression &point : points)
      if (const Expression place = point.substitute(time_variable, start); place.is_constant())
        whole.window = std::max(whole.window, 2 * sign * (constant_value<double>(place) - anchor));
    whole.window += distance_of_spreading(statement);
    // A power of two keeps the nodes short.
    whole.window = whole.window > 0 ? std::exp2(std::ceil(std::log2(whole.window))) : 1;
    return {whole.window, std::max(whole.window, whole.reach)};
  }
} // namespace SuperLDG::internal
