#pragma once

#include <superldg/base/communicator.h>

#include <array>
#include <complex>
#include <functional>
#include <random>
#include <vector>

namespace SuperLDG::internal
{
  /** An estimate of an eigenvalue. For a normal matrix, one lies within the residual of it. */
  struct RitzValue
  {
    std::complex<double> value;
    double residual;

    /** By which another matrix magnifies that distance, as far as the basis shows. */
    double condition;
    std::vector<std::complex<double>> coordinates; ///< Of its vector in the basis, of length 1.
  };

  /**
   * A V = V H + a remainder, with an orthonormal V. From a block of several vectors it is Ruhe's
   * variant (Saad, Numerical Methods for Large Eigenvalue Problems, 6.5), which finds as many
   * copies of a multiple eigenvalue. All members are collective.
   */
  class Arnoldi
  {
  public:
    using Vector = std::vector<double>;
    using Operator = std::function<Vector(const Vector &)>;

    /** From the vectors of the @p start, or else from a random one. */
    Arnoldi(const Operator &apply, std::size_t size, std::size_t n_vectors,
            const Communicator &communicator, std::vector<Vector> start = {});

    bool is_finite() const;

    std::vector<RitzValue> ritz_values() const;

    /** Its real and its imaginary part. */
    std::array<Vector, 2> vector_of(const RitzValue &ritz) const;

  private:
    double dot(const Vector &a, const Vector &b) const;

    /** Appends what the basis lacks of @p v, or else something random. Returns the coordinates of
     * v. */
    Vector extend(Vector v);

    const Communicator &communicator;
    std::size_t dimension = 0; ///< Of the whole space.
    std::vector<Vector> basis;
    std::vector<Vector> columns; ///< Of H, with the rows of the remainder.
    std::mt19937_64 random;
  };
} // namespace SuperLDG::internal
