#pragma once

// Cao and Zhang's orders: 2k+1 at the nodes (Theorem 4.4) and in averages (Theorem 4.5), k+2 at the
// Radau points (Theorems 4.6 and 4.7) and towards the Gauss-Radau projection (Corollary 4.3), and
// k+1 in L2. A start with l correction terms limits them to k+l+1 (Theorem 4.1).

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** The order of a measure that theory predicts for the corrected start, if it predicts one. */
  std::optional<double> predicted_order(const Problem &problem, const std::string &measure,
                                        int component, unsigned int degree, unsigned int level,
                                        bool mesh_is_uniform);

  /** An order in h, and whether only the Fourier symbol tells it. */
  struct Prediction
  {
    double order;
    bool is_of_symbol = false;
  };

  /**
   * For each measured field, by the measure: what the symbol predicts for the corrected start,
   * where the theory above does not reach.
   */
  std::vector<std::map<std::string, Prediction>>
  predictions_of_symbol(const Problem &problem, unsigned int degree, bool mesh_is_uniform);

  /** The same as predicted_order() for the whole flux at the nodes: nu q^ less the convective one.
   */
  std::optional<double> predicted_order_of_flux(const Problem &problem, unsigned int degree,
                                                unsigned int level);

  /** Why some orders are not predicted for this problem; empty if all are. */
  std::string limits_of_theory(const Problem &stated);

  /** Whether the scheme may make this error zero whatever the solution. */
  bool vanishes_by_construction(const Problem &problem, const std::string &measure,
                                const MeasuredField &field);
} // namespace SuperLDG::internal
