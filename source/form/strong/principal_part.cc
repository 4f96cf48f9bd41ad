#include <superldg/base/text.h>
#include <superldg/form/strong/principal_part.h>
#include <superldg/numerics/dense.h>
#include <superldg/numerics/matrix.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    bool commute(const ExpressionMatrix &a, const ExpressionMatrix &b, const Notation &samples)
    {
      const std::vector<Expression> first = (a * b).entries, second = (b * a).entries;
      return std::equal(
        first.begin(), first.end(), second.begin(),
        [&](const Expression &x, const Expression &y) { return samples.vanishes(x - y); });
    }
  } // namespace

  PrincipalPart::PrincipalPart(StrongForm &form)
    : form(form)
  {
    for (unsigned int c = 0; c < form.n_unknowns; ++c)
    {
      rows.push_back(form.meaning_of(form.notation.without_marks(form.sum_of(form.equations[c]))));
      capacities.push_back(form.capacity_of(c));
      orders_in_time.push_back(form.order_in_time(c));
    }
  }

  unsigned int PrincipalPart::order(const unsigned int unknown, const unsigned int d) const
  {
    unsigned int highest = 0;
    for (const Expression &row : rows)
      for (const Expression &variable : form.notation.variables_in(row))
        if (const WrittenVariable &jet = *form.notation.written_as(variable); jet.index == unknown)
          highest = std::max(highest, jet.order[d]);
    return highest;
  }

  unsigned int PrincipalPart::order_of_equation(const unsigned int row, const unsigned int d) const
  {
    unsigned int highest = 0;
    for (const Expression &variable : form.notation.variables_in(rows[row]))
      highest = std::max(highest, form.notation.written_as(variable)->order[d]);
    return highest;
  }

  unsigned int PrincipalPart::order(const unsigned int d) const
  {
    unsigned int highest = 0;
    for (unsigned int c = 0; c < rows.size(); ++c)
      highest = std::max(highest, order(c, d));
    return highest;
  }

  unsigned int PrincipalPart::order() const
  {
    return std::max({order(0), order(1), order(2)});
  }

  void PrincipalPart::describe_rates(Traits &traits) const
  {
    int least = max_order_in_space;
    for (unsigned int c = 0; c < rows.size(); ++c)
    {
      if (orders_in_time[c] == 0)
        continue;
      int of_mass = 0, of_others = 0;
      for (const Expression &variable : form.notation.variables_in(rows[c]))
      {
        const WrittenVariable &jet = *form.notation.written_as(variable);
        const unsigned int in_time = jet.order[time_variable];
        int &order = in_time > 0 && in_time == orders_in_time[jet.index] ? of_mass : of_others;
        order = std::max(order, static_cast<int>(jet.order_in_space()));
      }
      traits.order_of_mass = std::max<unsigned int>(traits.order_of_mass, of_mass);
      least = std::min(least, (of_others - of_mass) / static_cast<int>(orders_in_time[c]));
    }
    // As in u_t = v, v_t = u_xx, an equation without derivatives takes part in the waves.
    traits.order_of_rates = std::max(least, traits.order_of_mass == 0 && order() > 0 ? 1 : 0);
  }

  void PrincipalPart::describe(Traits &traits, const std::vector<Expression> &divisors) const
  {
    traits.order = order();
    describe_rates(traits);
    traits.leading = leading_part(divisors);
    const std::vector<ExpressionMatrix> &speeds = traits.leading.speeds;
    for (std::size_t d = 1; d < speeds.size() && rows.size() > 1; ++d)
      for (std::size_t other = 0; other < d; ++other)
        traits.has_crossing_waves =
          traits.has_crossing_waves || !commute(speeds[d], speeds[other], form.notation);
    for (unsigned int d = 0; d < form.notation.dim; ++d)
      for (unsigned int cj = 0; cj < rows.size() * rows.size(); ++cj)
        traits.has_second_derivatives |=
          !coefficient(cj / rows.size(), cj % rows.size(), d, 2).is_zero();
    // The weak terms give it in a steady problem and beside dispersion too.
    if (traits.diffusion.is_present() && !traits.hyperdiffusion.is_present() &&
        !traits.has_other_terms)
      traits.leading.diffusions = {traits.diffusion};
  }

  Expression PrincipalPart::coefficient(const unsigned int row, const unsigned int column,
                                        const unsigned int d, const unsigned int order) const
  {
    return rows[row].derivative(number_of(form.notation.jet(column, along(d, order))));
  }

  int PrincipalPart::sign(const unsigned int unknown, const unsigned int d,
                          const unsigned int order) const
  {
    return form.typical_value(coefficient(unknown, unknown, d, order)).sign();
  }

  std::optional<unsigned int> PrincipalPart::order_if_solvable() const
  {
    Notation &notation = form.notation;
    unsigned int highest = 0;
    for (unsigned int c = 0; c < rows.size(); ++c)
    {
      const auto is_other_rate = [c](const WrittenVariable &jet) {
        return jet.order[time_variable] > 0 &&
               (jet.index != c || jet.order != along(time_variable, 1));
      };
      if (capacities[c].is_zero() ||
          notation.holds(capacities[c], &WrittenVariable::is_derivative) ||
          notation.holds(rows[c], is_other_rate))
        return std::nullopt;
      highest = std::max(highest, notation.order_of(rows[c]));
    }
    return highest;
  }

  std::optional<ExpressionMatrix> PrincipalPart::matrix_of(const unsigned int d,
                                                           const unsigned int order) const
  {
    ExpressionMatrix matrix(rows.size(), rows.size());
    for (unsigned int c = 0; c < rows.size(); ++c)
      for (unsigned int j = 0; j < rows.size(); ++j)
      {
        matrix(c, j) =
          (coefficient(c, j, d, order) / capacities[c]).named("a coefficient of the equation");
        if (form.notation.holds(matrix(c, j), &WrittenVariable::is_derivative))
          return std::nullopt;
      }
    return matrix;
  }

  std::vector<FoundCoefficient> PrincipalPart::distinct_diffusions() const
  {
    const std::string origin = "The diffusion of the equation";
    std::vector<FoundCoefficient> list;
    unsigned int n_directions = 0; // that have one
    for (unsigned int d = 0; d < form.notation.dim; ++d)
    {
      const std::optional<ExpressionMatrix> nu = matrix_of(d, 2);
      if (!nu || nu->is_zero())
        continue;
      ++n_directions;
      const auto is_equal = [&](const FoundCoefficient &known) {
        return std::equal(known.entries.begin(), known.entries.end(), nu->entries.begin(),
                          are_identical);
      };
      if (any_of(list, is_equal))
        continue;
      FoundCoefficient &found = list.emplace_back(nu->rows(), nu->rows());
      found.entries = nu->entries;
      found.origin = origin + " along " + "xyz"[d];
    }
    if (list.size() == 1 && n_directions == form.notation.dim)
      list[0].origin = origin;
    return list;
  }

  LeadingPart PrincipalPart::leading_part(const std::vector<Expression> &divisors) const
  {
    SUPERLDG_ASSERT(divisors.size() == rows.size(), "wrong number of divisors");
    const unsigned int order = order_if_solvable().value_or(0);
    LeadingPart leading;
    if (order == 2)
      leading.diffusions = distinct_diffusions();
    if (order != 1)
      return leading;

    for (unsigned int d = 0; d < form.notation.dim; ++d)
    {
      const std::optional<ExpressionMatrix> factors = matrix_of(d, 1);
      if (!factors)
        return {};
      leading.speeds.push_back(ExpressionMatrix::diagonal(rows.size(), -1) * *factors);
    }
    for (unsigned int c = 0; c < rows.size(); ++c)
    {
      const Expression rest =
        form.notation.rewritten(rows[c], [](const WrittenVariable &jet, const Expression &itself) {
          return jet.is_derivative() ? 0 : itself;
        });
      leading.gain.push_back(rest / capacities[c]);
      leading.source_factors.push_back(divisors[c] / capacities[c]);
    }
    return leading;
  }

  /**
   * The highest rates, and the unknowns without a rate, are eliminated. The lower rates are the
   * state.
   */
  std::vector<std::complex<double>>
  PrincipalPart::rates_of_wave(const std::array<double, 3> &wave_number,
                               const unsigned int sample) const
  {
    using Wide = Complex<Float100>;
    const std::size_t m = rows.size();
    std::vector<std::size_t> first(m + 1);
    std::partial_sum(orders_in_time.begin(), orders_in_time.end(), first.begin() + 1);
    const std::size_t n = first.back();

    std::vector<Wide> of_highest(m * m), of_state(m * n);
    for (std::size_t row = 0; row < m; ++row)
      for (const Expression &variable : form.notation.variables_in(rows[row]))
      {
        const WrittenVariable &jet = *form.notation.written_as(variable);
        Wide entry{form.typical_value(rows[row].derivative(number_of(variable)), -1, sample), 0};
        for (unsigned int d = 0; d < 3; ++d)
          for (unsigned int i = 0; i < jet.order[d]; ++i)
            entry = entry * Wide{0, wave_number[d]};
        const unsigned int rate = jet.order[time_variable];
        Wide &sum = rate == orders_in_time[jet.index] ? of_highest[row * m + jet.index]
                                                      : of_state[row * n + first[jet.index] + rate];
        sum = sum + entry;
      }

    const std::vector<Wide> inverse = complex_inverse(of_highest, m);
    std::vector<std::complex<double>> matrix(n * n);
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t i = first[c]; i < first[c + 1]; ++i)
        for (std::size_t j = 0; j < n; ++j)
        {
          const bool is_highest = i + 1 == first[c + 1];
          Wide entry{!is_highest && j == i + 1 ? 1 : 0, 0};
          for (std::size_t row = 0; row < m && is_highest; ++row)
            entry = entry - inverse[c * m + row] * of_state[row * n + j];
          matrix[i * n + j] = {to_double(entry.re), to_double(entry.im)};
        }
    return n < 2 ? matrix : eigenvalues_of(matrix, n);
  }

  void PrincipalPart::require_well_posed() const
  {
    // Far beyond any scale that the lower terms could set
    constexpr double long_wave = 1e13, short_wave = 1e15, certain_share = 1e-6;
    const Box &box = form.notation.box;
    const bool is_constant = all_of(rows, [&](const Expression &row) {
      const std::vector<Expression> jets = form.notation.variables_in(row);
      return all_of(
        jets, [&](const Expression &jet) { return row.derivative(number_of(jet)).is_constant(); });
    });

    // Only the first sample lies at the start, where a nonlinear equation's state is known.
    for (unsigned int bits = 1; bits < 1U << form.notation.dim; ++bits)
    {
      const auto growth = [&](const double waves_in_domain) {
        std::array<double, 3> wave_number{};
        for (unsigned int d = 0; d < form.notation.dim; ++d)
          wave_number[d] = (bits >> d & 1U) * waves_in_domain / (box[d].second - box[d].first);
        const std::vector<std::complex<double>> rates = rates_of_wave(wave_number, 0);
        double largest = 0, size = 0;
        for (const std::complex<double> &rate : rates)
        {
          largest = std::max(largest, rate.real());
          size = std::max(size, std::abs(rate));
        }
        constexpr double exact_share = 1e-60; // one constant rate is its own eigenvalue
        const double least_share = is_constant && rates.size() == 1 ? exact_share : certain_share;
        return largest > least_share * size ? largest : 0;
      };
      if (const double slower = growth(long_wave), faster = growth(short_wave);
          slower > 0 && faster > 5 * slower)
        throw InputError(
          "Problem/Equation is ill-posed: a wave of number w grows at a rate like w^" +
          general(std::log(faster / slower) / std::log(short_wave / long_wave), 2) +
          ", without bound. Check the sign of the highest derivative.");
    }
  }
} // namespace SuperLDG::internal
