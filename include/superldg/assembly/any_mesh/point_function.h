#pragma once

#include <superldg/expression/evaluator.h>
#include <superldg/form/mesh_form.h>

#include <optional>

namespace SuperLDG::internal
{
  /** Some expressions of a MeshForm, for lists of points. */
  class PointFunction
  {
  public:
    /** Gives the values of an input at all points. */
    using Loader = std::function<void(const Variable &, std::vector<double> &)>;

    /** The derivative of an output by a field. */
    struct Partial
    {
      unsigned int output;
      Variable by;
      unsigned int sample; ///< Equal derivatives share one.
    };

    explicit PointFunction(std::vector<Expression> outputs = {});

    bool is_zero() const { return n_nonzero == 0; }
    bool is_zero(const std::size_t output) const { return expressions[output].is_zero(); }
    bool uses(Variable::Kind kind) const;

    /** By output. They hold until the next call. */
    const Samples<double> &values(const Loader &load, double time);

    /** Those that are not zero. */
    const std::vector<Partial> &partials();
    /** By Partial::sample. */
    const Samples<double> &partial_values(const Loader &load, double time);

  private:
    void evaluate(Evaluator<double> &evaluator, const Loader &load, double time,
                  Samples<double> &results);

    std::vector<Expression> expressions;
    std::size_t n_nonzero = 0;
    std::optional<Evaluator<double>> of_values, of_partials;
    std::vector<Partial> partial_list;
    std::vector<unsigned int> nonlinear_samples; ///< Of the partials that hold a field.
    TensorPoints<double> points = {{{}, {0}, {0}}};
    Samples<double> value_samples, partial_samples;
  };
} // namespace SuperLDG::internal
