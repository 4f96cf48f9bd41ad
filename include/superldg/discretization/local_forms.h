#pragma once

#include <superldg/mesh/quadrature.h>

#include <mutex>

// A block couples two cells along a direction d. With constant coefficients it is a "line block" of
// size k+1 that acts along d alone; otherwise it is a full matrix. An empty block is zero.

namespace SuperLDG::internal
{
  /** The full matrix of a block. */
  template <typename Number>
  Matrix<Number> full_block(const Matrix<Number> &block, unsigned int d, const Grid &grid);

  /** sum += block, in the smaller form that holds both. */
  template <typename Number>
  void add_block(Matrix<Number> &sum, const Matrix<Number> &block, unsigned int d,
                 const Grid &grid);

  template <typename Number>
  Matrix<Number> multiply_blocks(const Matrix<Number> &a, const Matrix<Number> &b, unsigned int d,
                                 const Grid &grid);

  /** The function of a volume form that is differentiated. */
  enum class Differentiate
  {
    none,
    test,
    trial
  };

  /** How a face form uses the coefficient. */
  enum class FaceWeight
  {
    inside,  ///< Its value in this cell.
    outside, ///< Its value in the neighbor.
    inflow   ///< min(w n, 0).
  };

  /** The integrals of one coefficient w against pairs of basis functions, on the unit cell. */
  template <typename Number>
  class WeightedForms
  {
  public:
    WeightedForms(const Space<Number> &space, const Expression &coefficient);

    /** factor times the integral of w phi_i phi_j, with one of them differentiated along d. */
    Matrix<Number> volume(std::size_t cell, unsigned int d, Differentiate which,
                          const Number &factor) const;

    /** factor times the integral of w phi_i phi_j over a face, with phi_j taken at @p trial_end. */
    Matrix<Number> face(std::size_t cell, unsigned int face, Side trial_end, FaceWeight weight,
                        const Number &factor) const;

  private:
    std::vector<Number> sample(std::size_t cell, const TensorPoints<Number> &points) const;

    /** Contract the samples with @p along_d in direction d, and with phi_i phi_j in the others. */
    Matrix<Number> integrate(std::size_t cell, unsigned int d, const Matrix<Number> &along_d,
                             const std::vector<Number> &samples) const;

    const Space<Number> &space;
    const LegendreBasis<Number> &basis;
    Number constant = 0;
    std::optional<AdaptedQuadrature<Number>> quadrature; ///< If the coefficient varies.
    Sampler<Number> sampler;
    mutable std::mutex sampler_mutex;
  };
} // namespace SuperLDG::internal
