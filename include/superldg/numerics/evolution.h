#pragma once

#include <superldg/base/communicator.h>
#include <superldg/numerics/precision.h>

#include <memory>

namespace SuperLDG::internal
{
  /** A complex vector. An empty imaginary part is zero. */
  template <typename Number>
  struct ComplexVector
  {
    std::vector<Number> re;
    std::vector<Number> im;
  };

  /** Solves (shift - A) x = b for one complex shift. */
  template <typename Number>
  class ShiftedSolver
  {
  public:
    virtual ~ShiftedSolver() = default;
    virtual void solve(const ComplexVector<Number> &b, ComplexVector<Number> &x) const = 0;
  };

  /** Makes the solvers of one operator A. */
  template <typename Number>
  class Resolvent
  {
  public:
    virtual ~Resolvent() = default;

    /** The solver refers to this object. */
    virtual std::unique_ptr<ShiftedSolver<Number>> at(const Complex<Number> &shift) const = 0;
  };

  /** The data d(t) at one time, each entry with the size of its round-off. */
  template <typename Number>
  struct DataSample
  {
    std::vector<Number> values;
    std::vector<double> noise;
  };

  /** The system u' = A u + B d(t): all that a time integrator sees. */
  template <typename Number>
  class Evolution
  {
  public:
    virtual ~Evolution() = default;

    /** rate = A u + B data. Empty data are zero. */
    virtual void apply(const std::vector<Number> &u, const std::vector<Number> &data,
                       std::vector<Number> &rate) const = 0;

    virtual DataSample<Number> data(const Number &time) const = 0;
    virtual bool data_depend_on_time() const = 0;
    virtual const Resolvent<Number> &resolvent() const = 0;
    virtual const Communicator &communicator() const = 0;

    /** The number of unknowns of this process. */
    virtual std::size_t size() const = 0;
  };
} // namespace SuperLDG::internal
