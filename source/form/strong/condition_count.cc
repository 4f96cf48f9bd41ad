// The members of PrincipalPart that count the conditions of a side.

#include <superldg/base/faces.h>
#include <superldg/form/strong/principal_part.h>
#include <superldg/numerics/dense.h>
#include <superldg/numerics/matrix.h>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr unsigned int n_places = 4;
    /** A coefficient that is this much smaller at a side than inside vanishes there. */
    constexpr double vanishing_share = 1e-7;
    /** What round-off leaves where all speeds vanish. */
    constexpr double least_speed = 1e-25;
  } // namespace

  std::pair<unsigned int, unsigned int>
  PrincipalPart::entering_waves(const std::vector<unsigned int> &unknowns,
                                const unsigned int face) const
  {
    const std::size_t n = unknowns.size();
    // A wave that stands still may start to enter, if its speed varies or other terms act on it.
    bool may_turn = n < rows.size();
    std::vector<Expression> speeds;
    for (const unsigned int row : unknowns)
      for (const unsigned int column : unknowns)
      {
        speeds.push_back(-coefficient(row, column, direction_of(face), 1) /
                         (capacities[row].is_zero() ? 1 : capacities[row]));
        may_turn = may_turn || !speeds.back().is_constant();
      }
    const auto eigenvalues_at = [&](const int place, const unsigned int sample) {
      std::vector<std::complex<double>> matrix(speeds.size());
      for (std::size_t ij = 0; ij < speeds.size(); ++ij)
        matrix[ij] = to_double(form.typical_value(speeds[ij], place, sample));
      return eigenvalues_of(matrix, n);
    };

    std::pair<unsigned int, unsigned int> range(n, 0);
    for (unsigned int sample = 0; sample < (may_turn ? n_places : 1); ++sample)
    {
      double size = 0;
      for (const std::complex<double> &speed : eigenvalues_at(-1, sample))
        size = std::max(size, std::abs(speed));
      unsigned int n_entering = 0, n_standing = 0;
      for (const std::complex<double> &speed : eigenvalues_at(static_cast<int>(face), sample))
        if (!(std::abs(speed.real()) > std::max(vanishing_share * size, least_speed)))
          ++n_standing;
        else if (speed.real() * normal_of(face) < 0)
          ++n_entering;
      range = {std::min(range.first, n_entering),
               std::max(range.second, n_entering + (may_turn ? n_standing : 0))};
    }
    // The flow of one nonlinear unknown may turn, and its value is ignored while it leaves.
    if (rows.size() == 1 && speeds[0].depends_on_state())
      range.second = 1;
    return range;
  }

  std::pair<unsigned int, unsigned int>
  PrincipalPart::conditions_needed(const unsigned int face) const
  {
    const unsigned int d = direction_of(face);
    std::vector<unsigned int> of_first_order;
    unsigned int least = 0, greatest = 0;
    for (unsigned int c = 0; c < rows.size(); ++c)
    {
      const unsigned int p = order(c, d);
      if (p == 1)
        of_first_order.push_back(c);
      if (p < 2)
        continue;
      // The odd one of p = 2m + 1 belongs to the upper end if (-1)^m a > 0.
      const int sign_of_order = p % 4 == 1 ? 1 : -1;
      const int odd_side = p % 2 == 0 ? 0 : sign_of_order * sign(c, d, p);
      const unsigned int count = p / 2 + (odd_side == normal_of(face) ? 1 : 0);
      const Expression leading = form.notation.with_functions(
        coefficient(c, c, d, p), std::vector<Expression>(rows.size(), 1));
      const bool is_degenerate = abs(form.typical_value(leading, static_cast<int>(face))) <
                                 vanishing_share * abs(form.typical_value(leading));
      least += is_degenerate ? 0 : count;
      greatest += count + (p % 2 == 1 && odd_side == 0 ? 1 : 0);
    }
    if (!of_first_order.empty())
    {
      const auto [fewest, most] = entering_waves(of_first_order, face);
      least += fewest;
      greatest += most;
    }
    return {std::min(least, conditions_of_partial_diffusion(face).value_or(least)), greatest};
  }

  /**
   * The waves run among the states on which the diffusion does not act. With the rows B of the
   * equations that diffuse, and u_t + A u_x of the others, their speeds are the eigenvalues of A
   * times the last columns of the inverse of (B; I). Empty if there is no such inverse.
   */
  std::vector<std::complex<double>>
  PrincipalPart::transported_speeds(const std::vector<unsigned int> &transported,
                                    const unsigned int d, const int place,
                                    const unsigned int sample) const
  {
    const std::size_t m = rows.size(), n = transported.size();
    std::vector<Complex<Float100>> matrix(m * m);
    for (unsigned int c = 0; c < m; ++c)
      for (unsigned int j = 0; j < m; ++j)
        if (contains(transported, c))
          matrix[c * m + j].re = c == j ? 1 : 0;
        else
          matrix[c * m + j].re = form.typical_value(coefficient(c, j, d, 2), place, sample);
    const std::vector<Complex<Float100>> inverse = complex_inverse(matrix, m);
    std::vector<std::complex<double>> speeds(n * n);
    for (std::size_t ij = 0; ij < n * n; ++ij)
    {
      const unsigned int row = transported[ij / n], column = transported[ij % n];
      Float100 speed = 0;
      for (unsigned int l = 0; l < m; ++l)
        speed -= form.typical_value(coefficient(row, l, d, 1) / capacities[row], place, sample) *
                 inverse[l * m + column].re;
      if (!is_finite(speed))
        return {};
      speeds[ij] = to_double(speed);
    }
    return eigenvalues_of(speeds, n);
  }

  /**
   * In gas dynamics the density has no diffusion, but the viscous terms hold its second derivative.
   * Each equation that diffuses then needs one condition, and so does each wave that enters.
   */
  std::optional<unsigned int>
  PrincipalPart::conditions_of_partial_diffusion(const unsigned int face) const
  {
    const unsigned int d = direction_of(face), m = rows.size();
    std::vector<unsigned int> transported;
    for (unsigned int c = 0; c < m; ++c)
      if (order_of_equation(c, d) < 2)
        transported.push_back(c);
    const auto diffuses_elsewhere = [&](const unsigned int c) { return order(c, d) == 2; };
    if (order(d) != 2 || !any_of(transported, diffuses_elsewhere) || !order_if_solvable())
      return std::nullopt;

    const std::size_t n = transported.size();
    unsigned int fewest = n;
    for (unsigned int sample = 0; sample < n_places; ++sample)
    {
      const auto inside = transported_speeds(transported, d, -1, sample);
      const auto on_side = transported_speeds(transported, d, static_cast<int>(face), sample);
      if (inside.empty() || on_side.empty())
        return std::nullopt;
      double largest_speed = 0;
      for (const std::complex<double> &speed : inside)
        largest_speed = std::max(largest_speed, std::abs(speed));
      const double standing = std::max(vanishing_share * largest_speed, least_speed);
      unsigned int n_entering = 0;
      for (const std::complex<double> &speed : on_side)
        n_entering += speed.real() * normal_of(face) < -standing ? 1 : 0;
      fewest = std::min(fewest, n_entering);
    }
    return m - n + fewest;
  }
} // namespace SuperLDG::internal
