// Each correction term cancels what the one before it leaves in the scheme: for all v of degree k,
//
//   (wq_{i-1}, v) + (wu_i, v_x) = 0,     (D wu_{i-1}, v) + (nu wq_i - a wu_i, v_x) = 0.

#include <superldg/numerics/legendre.h>
#include <superldg/schemes/ldg/corrections.h>

#include "random_problem.h"

int main()
{
  Random random;
  Worst first_equation, second_equation, traces, low_moments;
  for (int trial = 0; trial < 200; ++trial)
  {
    const unsigned int k = 1 + random.below(16);
    const Real h = random.between(0.1, 2), nu = trial % 4 == 0 ? 0 : random.between(0.5, 2),
               a = trial % 4 == 1 ? 0 : random.between(1, 2) * (trial % 3 == 0 ? -1 : 1);
    const Side flux = a > 0 || (a == 0 && random.below(2) == 0) ? Side::left : Side::right;
    const auto terms = correction_terms<Real>({nu, a, flux}, k, k, h);
    const LegendreBasis<Real> &basis = LegendreBasis<Real>::get(k);

    for (unsigned int i = 1; i <= k; ++i)
    {
      const auto &[u_before, q_before] = terms[i - 1];
      const auto &[u, q] = terms[i];
      const double size =
        max_norm(u_before.storage()) + max_norm(q_before.storage()) * (nu == 0 ? 0 : 1);
      for (unsigned int column = 0; column < u.columns(); ++column)
      {
        Real u_trace = 0, q_trace = 0;
        for (unsigned int v = 0; v <= k; ++v)
        {
          Real first = h * q_before(v, column),
               second = column < 2 ? Real(0) : h * u_before(v, column - 2);
          for (unsigned int j = 0; j <= k; ++j)
          {
            first += u(j, column) * basis.derivative(j, v);
            second += (nu * q(j, column) - a * u(j, column)) * basis.derivative(j, v);
          }
          first_equation(nu == 0 ? 0 : to_double(first) / size);
          second_equation(to_double(second) / size);
          u_trace += u(v, column) * basis.at(opposite(flux))[v];
          q_trace += q(v, column) * basis.at(flux)[v];
          low_moments(v + i < k ? magnitude(u(v, column)) + magnitude(q(v, column)) : 0);
        }
        traces((magnitude(u_trace) + magnitude(q_trace)) / size);
      }
    }
  }
  check_below("the terms cancel in the equation for q", first_equation.value, 1e-28);
  check_below("the terms cancel in the equation for u", second_equation.value, 1e-28);
  check_below("their traces vanish", traces.value, 1e-28);
  check_below("term i has no moments below degree k - i", low_moments.value, 0);
}
