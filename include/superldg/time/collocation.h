#pragma once

#include <superldg/numerics/evolution.h>
#include <superldg/numerics/matrix.h>

namespace SuperLDG::internal
{
  /**
   * The Radau IIA method of s stages, which is L-stable and of order 2s - 1. Its unknowns Z_i
   * are the increments of u at the nodes c_i, and it solves (D Z)_i / step = R(t + c_i step, u +
   * Z_i). See Hairer and Wanner, Solving Ordinary Differential Equations II, IV.5 and IV.8.
   */
  template <typename Number>
  struct CollocationTable
  {
    static const CollocationTable &get(unsigned int s);

    /** From the increments at the nodes to those at other points of the step. */
    Matrix<Number> interpolation(const std::vector<Number> &points) const;

    std::vector<Number> nodes;     ///< The last is 1.
    Matrix<Number> derivative;     ///< D.
    Matrix<Number> slope_at_start; ///< The same as one row, for the start of the step.
    /** D = Q T Q^T. Its eigenvectors would lose a digit for every two stages. */
    Matrix<double> q, q_transposed, t;
  };

  /** Solves (D / step - J) Z = r in double for all stages, which lie one after the other. */
  class StageSolver
  {
  public:
    template <typename Number>
    StageSolver(const CollocationTable<Number> &table, const Resolvent<double> &resolvent,
                const double step)
      : resolvent(resolvent)
      , q(table.q)
      , q_transposed(table.q_transposed)
      , t(table.t)
      , step(step)
      , row_sums(t.rows())
    {
      for (std::size_t i = 0; i < t.rows(); ++i)
        for (std::size_t j = 0; j < t.rows(); ++j)
          row_sums[i] += to_double(table.derivative(i, j));
      factor();
    }

    void solve(std::vector<double> &stages) const;

    /** One step of v' = J v: (D / step - J) V = D 1 v / step for its stage values V. */
    void propagate(std::vector<double> &v) const;

    /** The size of what a @p rate, held over a part of the step, leaves in each entry. */
    std::vector<double> effect_of(std::vector<double> rate) const;

  private:
    /** One row of T or, for a complex pair, two; z_1 + mixing z_2 is then a complex unknown. */
    struct Block
    {
      std::size_t first, size;
      Complex<double> mixing;
      std::unique_ptr<ShiftedSolver<double>> solver;
    };

    void factor();

    const Resolvent<double> &resolvent;
    const Matrix<double> &q, &q_transposed, &t;
    double step;
    std::vector<double> row_sums; ///< Of D.
    std::vector<Block> blocks;
  };
} // namespace SuperLDG::internal
