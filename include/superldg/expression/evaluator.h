#pragma once

#include <superldg/expression/limits.h>

#include <boost/container_hash/hash.hpp>

#include <map>
#include <unordered_map>

namespace SuperLDG::internal
{
  /** The coordinates of a tensor grid. A direction that does not exist has one point. */
  template <typename Number>
  using TensorPoints = std::array<std::vector<Number>, 3>;

  /** The values of several functions on a tensor grid, with x running fastest. */
  template <typename Number>
  using Samples = std::vector<std::vector<Number>>;

  template <typename Real>
  class Interpreter;

  /**
   * Evaluates expressions and their partial derivatives on tensor grids. Each operation runs
   * only over the directions that it depends on: sin(x) sin(y) costs 2n sines on n^2 points.
   * Points at which the working precision fails go to careful_values().
   */
  template <typename Number>
  class Evaluator
  {
  public:
    explicit Evaluator(const Expression &expression,
                       const std::vector<MultiIndex> &derivatives = {MultiIndex{}});
    explicit Evaluator(const std::vector<Expression> &expressions,
                       const std::vector<MultiIndex> &derivatives = {MultiIndex{}});

    /**
     * The values need not be finite. Limits are taken from @p inside, or else as on the boundary.
     */
    void evaluate(const TensorPoints<Number> &points, const Number &time, Samples<Number> &results,
                  const std::array<Number, 3> *inside = nullptr);

    /** The first output at the point (x, y, z, t), with the first value of each state variable. */
    Number operator()(const std::array<Number, 4> &point, const Approach &approach = {});

    const std::vector<unsigned int> &state_variables() const { return program->state_variables; }

    /** For each state variable, the caller puts here its values on the whole grid. */
    Samples<Number> state;

  private:
    struct Register
    {
      std::vector<Number> values;
      unsigned int directions = 0;
    };

    /** Holds an Interpreter, which is made at its first use and never shared by copies. */
    struct Scalar
    {
      Scalar() = default;
      Scalar(const Scalar & /*other*/) {}
      Scalar &operator=(const Scalar &other)
      {
        if (this != &other)
          interpreter.reset();
        return *this;
      }
      std::shared_ptr<Interpreter<Number>> interpreter;
    };

    /** The arguments and values of a function along one interval of an axis. */
    using Line = std::array<std::vector<Number>, 2>;

    Interpreter<Number> &interpreter();
    bool execute_or_recall(int node, const TensorPoints<Number> &points);
    /** Returns whether a value was delicate. */
    bool execute(int node, const TensorPoints<Number> &points);
    bool execute_loop(int node, const TensorPoints<Number> &points);
    /** These three work on all points at once, and return whether they could. */
    bool execute_body(int node, const TensorPoints<Number> &points);
    bool sum_series(int node, const TensorPoints<Number> &points);
    bool find_roots(int node, const TensorPoints<Number> &points);
    /** Repeated along those of the @p directions that the register lacks. */
    static std::vector<Number> values_on(unsigned int directions, const Register &from,
                                         const TensorPoints<Number> &points);
    void evaluate_point(const std::vector<Number> &point, const Approach &approach,
                        std::vector<Number> &outputs);
    const std::vector<Number> &careful_outputs(const std::vector<Number> &point,
                                               const Approach &approach);
    void evaluate_pointwise(const TensorPoints<Number> &points, Samples<Number> &results,
                            const std::array<Number, 3> *inside);

    std::shared_ptr<const Program> program;
    std::string name;
    std::vector<int> constants, in_time, in_space, register_of;
    std::vector<Register> registers;
    std::array<Register, first_state_variable - first_bound_variable> bound;
    Scalar scalar;
    /** By node and first argument. A row of cells shares its intervals with the next. */
    std::unordered_map<std::pair<int, double>, Line, boost::hash<std::pair<int, double>>> lines;
    /** A rule that closes in on a singularity asks for it at each halving. */
    std::map<std::tuple<std::vector<Number>, std::array<int, 3>, bool>, std::vector<Number>>
      careful_points;
    bool delicate_constants = false, delicate_time = false;
    Number current_time = std::nan("");
  };

  /** The value of a constant expression. Throws an InputError unless it is finite. */
  template <typename Number>
  Number constant_value(const Expression &expression);

  /** A constant such as 0/3, or 1 - eps with eps = 1, becomes a plain whole number. */
  Expression with_whole_value(const Expression &expression);

  /** "x = 0.5, t = 1", for messages. */
  std::string describe_point(const std::array<double, 4> &point, unsigned int dim);
} // namespace SuperLDG::internal
