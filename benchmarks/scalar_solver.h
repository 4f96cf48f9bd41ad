#pragma once

#include <quadmath.h>
#include <vector>

/** The paper's examples as one would code them privately: scalar loops in binary128. */
class ScalarSolver
{
public:
  using Real = __float128;

  /** Example 1 is periodic, with the left flux; Example 2 has mixed ends and the right flux. */
  ScalarSolver(const int example, const int degree, const int n_cells)
    : periodic(example == 1)
    , n(degree + 1)
    , n_cells(n_cells)
    , u(static_cast<std::size_t>(n) * n_cells)
    , q(u)
    , rate(u)
    , stage(u)
    , sum(u)
  {
    for (int j = 0; j < n_cells; ++j)
      inverse_width.push_back(n_cells /
                              (acosq(-1) * (periodic ? (2 * j < n_cells ? 1.5 : 2.5) : 2)));
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] = sinq(static_cast<Real>(i));
  }

  double least_width() const { return static_cast<double>(1 / inverse_width[0]); }

  /** One step of the paper's method for this example. */
  void step(const Real time, const Real length) { periodic ? ssp9(length) : rk4(time, length); }

  const bool periodic;
  const int n, n_cells;
  std::vector<Real> u; ///< The coefficients of the Legendre polynomials P_i, cell by cell.

private:
  void ssp9(const Real length)
  {
    stage = u;
    for (int j = 9; j > 0; --j)
    {
      find_rate(0);
      const Real factor = length / j;
      for (std::size_t i = 0; i < u.size(); ++i)
        stage[i] = u[i] + factor * rate[i];
    }
    u.swap(stage);
  }

  void rk4(const Real time, const Real length)
  {
    stage = sum = u;
    for (int s = 0; s < 4; ++s)
    {
      find_rate(time + length * ((s + 1) >> 1) / 2);
      const Real weight = length / (s % 3 == 0 ? 6 : 3), next = length / (s < 2 ? 2 : 1);
      for (std::size_t i = 0; i < u.size(); ++i)
      {
        sum[i] += weight * rate[i];
        stage[i] = u[i] + next * rate[i];
      }
    }
    u.swap(sum);
  }

  void find_rate(const Real time)
  {
    differentiate(stage, periodic, periodic ? 0 : expq(-time) + expq(2 * acosq(-1) + time + 1), q);
    differentiate(q, !periodic, periodic ? 0 : expq(time + 1), rate);
  }

  /** (w, P_i) = -(v, P_i') + [v^ P_i], with the trace v^ from the left or from the right. */
  void differentiate(const std::vector<Real> &v, const bool from_left, const Real boundary_value,
                     std::vector<Real> &w)
  {
    traces.assign(n_cells + 1, 0);
    for (int j = 0; j < n_cells; ++j)
      for (int i = 0; i < n; ++i)
        traces[from_left ? j + 1 : j] += from_left || i % 2 == 0 ? v[j * n + i] : -v[j * n + i];
    traces[from_left ? 0 : n_cells] = periodic ? traces[from_left ? n_cells : 0] : boundary_value;

    for (int j = 0; j < n_cells; ++j)
      for (int i = 0; i < n; ++i)
      {
        Real moment = i % 2 == 0 ? traces[j + 1] - traces[j] : traces[j + 1] + traces[j];
        for (int m = i - 1; m >= 0; m -= 2)
          moment -= 2 * v[j * n + m];
        w[j * n + i] = moment * (2 * i + 1) * inverse_width[j];
      }
  }

  std::vector<Real> q, rate, stage, sum, inverse_width, traces;
};
