#pragma once

#include <superldg/base/communicator.h>
#include <superldg/numerics/precision.h>

#include <memory>

namespace SuperLDG::internal
{
  /** At a kink, two rules may differ by so much less than their error. */
  constexpr double safety_of_aliasing = 10;

  /** A complex vector. An empty imaginary part is zero. */
  template <typename Number>
  struct ComplexVector
  {
    std::vector<Number> re;
    std::vector<Number> im;
  };

  /** Over all processes, without overflow or underflow. */
  template <typename Number>
  double euclidean_length(const ComplexVector<Number> &x, const Communicator &communicator)
  {
    const double factor =
      normalizing_factor(communicator.max(std::max(max_norm(x.re), max_norm(x.im))));
    double sum = 0;
    for (const std::vector<Number> *part : {&x.re, &x.im})
      for (const Number &entry : *part)
        sum += std::pow(to_double(entry) * factor, 2);
    std::vector<double> total = {sum};
    communicator.sum(total);
    return std::sqrt(total[0]) / factor;
  }

  /** Solves (shift - A) x = b for one complex shift. */
  template <typename Number>
  class ShiftedSolver
  {
  public:
    virtual ~ShiftedSolver() = default;
    virtual void solve(const ComplexVector<Number> &b, ComplexVector<Number> &x) const = 0;
    /** An iterative solver may also stop at an error of the Euclidean length @p enough. */
    virtual void solve_within(const double /*enough*/, const ComplexVector<Number> &b,
                              ComplexVector<Number> &x) const
    {
      solve(b, x);
    }
  };

  /** A solver that can stop early. */
  template <typename Number>
  class IterativeSolver : public ShiftedSolver<Number>
  {
  public:
    void solve(const ComplexVector<Number> &b, ComplexVector<Number> &x) const final
    {
      solve_within(0, b, x);
    }
    void solve_within(double enough, const ComplexVector<Number> &b,
                      ComplexVector<Number> &x) const override = 0;
  };

  /** Makes the solvers of one operator A. */
  template <typename Number>
  class Resolvent
  {
  public:
    virtual ~Resolvent() = default;
    /** The solver refers to this object. */
    virtual std::unique_ptr<ShiftedSolver<Number>> at(const Complex<Number> &shift) const = 0;
    /** The floating-point operations of at(), if several threads may call it at once; else 0. */
    virtual std::size_t work_to_share() const { return 0; }
    /** As in Evolution. The solvers are those of shift E - A. */
    virtual void apply_mass(Number * /*v*/) const {}
  };

  /** The data d(t) at one time, each entry with the size of its round-off. */
  template <typename Number>
  struct DataSample
  {
    std::vector<Number> values;
    std::vector<double> noise;
    /** The rates at which round-off in the source, and quadrature in any datum, may change u. */
    double source_noise = 0, unresolved = 0;
  };

  /** The Jacobian of a rate at one state. */
  template <typename Number>
  class Linearization
  {
  public:
    virtual ~Linearization() = default;
    virtual void apply(const std::vector<Number> &v, std::vector<Number> &image) const = 0;
    /** Its solvers may be right to a few digits only. */
    virtual const Resolvent<double> &approximate_resolvent() const = 0;
  };

  /** A state with its time and its data. */
  template <typename Number>
  struct Moment
  {
    Number time;
    std::vector<Number> u, data;
  };

  /** What the terms do, as functions of the state, between the samples of a step. */
  struct Passage
  {
    double share_before_pulse = 1;    ///< Of the step, up to a pulse that no sample has met.
    double width_of_pulse = HUGE_VAL; ///< The least of any that it crosses, as a share of the step.
    bool is_rough = false;            ///< Whether a term has a kink, a jump or a steep part there.
    bool jumps = false;
  };

  /** The times at which a switch in the data flips, or measured data pass from one row to the next.
   */
  template <typename Number>
  struct Knots
  {
    std::vector<Number> times; ///< Ascending.
    bool has_jumps = false;
  };

  /** The system E u' = R(t, u, d(t)): all that a time integrator sees. Empty data are zero. */
  template <typename Number>
  class Evolution
  {
  public:
    virtual ~Evolution() = default;

    /**
     * With @p reduced_rule, nonlinear terms take fewer points, so that the difference shows their
     * aliasing.
     */
    virtual void rate(const Number &time, const std::vector<Number> &u,
                      const std::vector<Number> &data, std::vector<Number> &result,
                      bool reduced_rule) const = 0;
    /**
     * For Newton's method on a stage: R less the @p slope E u', or a cheaper vector that is near
     * that, and vanishes with it.
     */
    virtual void residual(const Number &time, const std::vector<Number> &u,
                          const std::vector<Number> &data, const Number *const slope,
                          std::vector<Number> &result, const bool reduced_rule) const
    {
      rate(time, u, data, result, reduced_rule);
      for (std::size_t i = 0; i < result.size(); ++i)
        result[i] -= slope[i];
    }

    virtual std::unique_ptr<Linearization<Number>>
    linearize(const Number &time, const std::vector<Number> &u,
              const std::vector<Number> &data) const = 0;

    /** In place. E is the identity, but for zeros in the rows of constraints. */
    virtual void apply_mass(Number * /*v*/) const {}

    /** Then the Jacobian changes within each step, as the widths of the cells do. */
    virtual bool has_moving_nodes() const { return false; }

    /** Whether R = A u + B d with constant matrices. The next two are for that case. */
    virtual bool has_constant_jacobian() const = 0;
    void apply(const std::vector<Number> &u, const std::vector<Number> &data,
               std::vector<Number> &result) const
    {
      rate(0, u, data, result, false);
    }
    virtual const Resolvent<Number> &resolvent() const = 0;

    virtual DataSample<Number> data(const Number &time) const = 0;
    virtual bool data_depend_on_time() const = 0;
    /** The source follows so many entries of the data. */
    virtual std::size_t n_boundary_data() const = 0;
    /** For each entry of the data, by how much an error of 1 in it may change u. */
    virtual const std::vector<double> &data_effects() const = 0;

    /** The length of the whole run. */
    virtual double duration() const = 0;

    /** A bound on the effect on u of a pulse that samples in this interval could miss. */
    virtual double hidden_in_time(double from, double to) const = 0;

    virtual const Knots<Number> &knots() const
    {
      static const Knots<Number> none;
      return none;
    }

    /** Whether a term may have a pulse or a jump at some state. The next two are for that case. */
    virtual bool has_features_in_state() const = 0;
    /** Of a step, from its start and its stages. */
    virtual Passage passage(const std::vector<Moment<Number>> &path) const = 0;
    /** The last switch that a passage has jumped across, as a formula; empty if there is none. */
    virtual std::string latest_switch() const = 0;

    /**
     * Called with each state that a step starts from or ends in. Throws a Breakdown if it is not
     * admissible, and refines the quadrature until the rate is right to @p accuracy. Returns what
     * aliasing remains in the rate.
     */
    virtual double admit(const Number & /*time*/, const std::vector<Number> & /*u*/,
                         const std::vector<Number> & /*data*/, double /*accuracy*/) const
    {
      return 0;
    }
    /** The rate by the reduced rule, less that by the best one. */
    std::vector<Number> aliasing_of(const Number &time, const std::vector<Number> &u,
                                    const std::vector<Number> &data) const
    {
      std::vector<Number> best, difference;
      rate(time, u, data, best, false);
      rate(time, u, data, difference, true);
      for (std::size_t i = 0; i < best.size(); ++i)
        difference[i] -= best[i];
      return difference;
    }

    /** "x = 0.5, t = 1" for the largest entry of a vector. */
    virtual std::string place_of_largest(const std::vector<Number> &values, double time) const = 0;

    virtual const Communicator &communicator() const = 0;
    /** The number of unknowns of this process. */
    virtual std::size_t size() const = 0;
  };
} // namespace SuperLDG::internal
