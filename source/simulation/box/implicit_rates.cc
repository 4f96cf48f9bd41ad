#include <superldg/simulation/box/implicit_rates.h>
#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** For each unknown, the field of its rate; if it has none, itself or else -1. */
    std::vector<int> fields_of_rates(const std::vector<bool> &is_algebraic,
                                     const bool with_algebraic)
    {
      const int m = static_cast<int>(is_algebraic.size());
      std::vector<int> fields(m, -1);
      for (int c = 0; c < m; ++c)
        if (!is_algebraic[c])
          fields[c] = m + c;
        else if (with_algebraic)
          fields[c] = c;
      return fields;
    }
  } // namespace

  /** Of the derivative of G by what is solved for. */
  template <typename Number>
  class ImplicitRates<Number>::Inverse
  {
  public:
    Inverse(const LDGOperator<Number> &jacobian, const std::vector<bool> &is_algebraic)
      : fields(fields_of_rates(is_algebraic, true))
      , resolvent(make_direct_resolvent(jacobian.space, SystemMatrix<Number>(jacobian, fields)))
      , solver(resolvent->at({0, 0}))
    {}

    /** One step of Newton's method on the unknowns and rates. Returns its size. */
    double correct(const std::vector<Number> &residual, std::vector<Number> &inputs) const
    {
      ComplexVector<double> step;
      solver->solve({std::vector<double>(residual.begin(), residual.end()), {}}, step);
      const std::size_t n = residual.size() / fields.size();
      for (std::size_t i = 0; i < residual.size(); ++i)
        inputs[fields[i / n] * n + i % n] += step.re[i];
      return max_norm(step.re);
    }

    /** For linear equations, to the working precision. */
    void solve(const LDGOperator<Number> &matrix, const std::vector<Number> &data,
               std::vector<Number> &inputs) const
    {
      std::vector<Number> residual;
      matrix.apply(inputs, data, residual);
      const double first = correct(residual, inputs);
      for (double previous = first; previous > 0;)
      {
        matrix.apply(inputs, data, residual);
        const double size = correct(residual, inputs);
        if (!(size < previous / 4) || size * (size / previous) < Precision<Number>::epsilon * first)
          return;
        previous = size;
      }
    }

  private:
    std::vector<int> fields;
    std::unique_ptr<Resolvent<double>> resolvent;
    std::unique_ptr<ShiftedSolver<double>> solver;
  };

  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_pencil_resolvent(const LDGOperator<Number> &jacobian,
                                                           const std::vector<bool> &is_algebraic)
  {
    const SystemMatrix<Number> of_rates(jacobian, fields_of_rates(is_algebraic, false));
    return make_direct_resolvent(jacobian.space, SystemMatrix<Number>(jacobian), &of_rates);
  }

  template <typename Number>
  std::vector<Number> solve_with_mass(const LDGOperator<Number> &jacobian,
                                      const std::vector<Number> &data)
  {
    std::vector<Number> inputs(2 * jacobian.size(), Number(0));
    typename ImplicitRates<Number>::Inverse(jacobian, std::vector<bool>(jacobian.n_unknowns))
      .solve(jacobian, data, inputs);
    return {inputs.begin() + jacobian.size(), inputs.end()};
  }

  /** With x' = shift x - b, the equation (shift - R') x = b reads (-shift G_r - G_u) x = -G_r b. */
  template <typename Number>
  class ImplicitRates<Number>::Jacobian : public Linearization<Number>, private Resolvent<double>
  {
  public:
    Jacobian(std::shared_ptr<const LDGOperator<Number>> matrix,
             const std::vector<bool> &is_algebraic)
      : matrix(std::move(matrix))
      , is_algebraic(is_algebraic)
    {}

    void apply(const std::vector<Number> &v, std::vector<Number> &image) const override
    {
      if (!inverse)
        inverse.emplace(*matrix, is_algebraic);
      std::vector<Number> inputs = v;
      inputs.resize(2 * v.size(), Number(0));
      inverse->solve(*matrix, {}, inputs);
      image.assign(inputs.begin() + v.size(), inputs.end());
    }

    const Resolvent<double> &approximate_resolvent() const override
    {
      if (!pencil)
        pencil = make_pencil_resolvent(*matrix, is_algebraic);
      return *this;
    }

  private:
    struct Solver : ShiftedSolver<double>
    {
      Solver(const Jacobian &jacobian, const Complex<double> &shift)
        : jacobian(jacobian)
        , shift(shift)
        , of_pencil(jacobian.pencil->at(shift))
      {}

      void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
      {
        of_pencil->solve({jacobian.times_mass(b.re), jacobian.times_mass(b.im)}, x);
        const std::size_t n = b.re.size() / jacobian.is_algebraic.size();
        for (std::size_t i = 0; i < b.re.size(); ++i)
          if (jacobian.is_algebraic[i / n])
          {
            const Complex<double> value =
              Complex<double>{b.re[i], b.im.empty() ? 0 : b.im[i]} / shift;
            x.re[i] = value.re;
            x.im[i] = value.im;
          }
      }

      const Jacobian &jacobian;
      Complex<double> shift;
      std::unique_ptr<ShiftedSolver<double>> of_pencil;
    };

    std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
    {
      return std::make_unique<Solver>(*this, shift);
    }

    std::vector<double> times_mass(const std::vector<double> &b) const
    {
      if (b.empty())
        return b;
      std::vector<Number> inputs(2 * b.size(), Number(0)), product;
      std::transform(b.begin(), b.end(), inputs.begin() + b.size(), std::negate<>());
      matrix->apply(inputs, {}, product);
      return std::vector<double>(product.begin(), product.end());
    }

    std::shared_ptr<const LDGOperator<Number>> matrix;
    std::vector<bool> is_algebraic;
    mutable std::optional<Inverse> inverse;
    mutable std::unique_ptr<Resolvent<double>> pencil;
  };

  template <typename Number>
  ImplicitRates<Number>::ImplicitRates(const BoxScheme<Number> &scheme, const double duration,
                                       const double tolerance)
    : scheme(scheme)
    , duration(duration)
    , tolerance(std::max(tolerance, Precision<Number>::epsilon))
  {}

  template <typename Number>
  std::vector<Number>
  ImplicitRates<Number>::completed(const Number &time, const std::vector<Number> &u,
                                   const std::vector<Number> &data, const bool reduced_rule) const
  {
    SUPERLDG_ASSERT(scheme.equation.has_implicit_rates(), "the rates are explicit");
    const std::vector<bool> &is_algebraic = scheme.equation.is_algebraic;
    const std::size_t n = u.size() / is_algebraic.size();
    std::vector<Number> inputs = latest.empty() ? u : latest;
    inputs.resize(2 * u.size(), Number(0));
    for (std::size_t i = 0; i < u.size(); ++i)
      if (!is_algebraic[i / n] || scheme.has_constant_jacobian())
        inputs[i] = is_algebraic[i / n] ? Number(0) : u[i];
    const auto refresh = [&] {
      inverse = std::make_shared<const Inverse>(*scheme.jacobian(time, inputs, data), is_algebraic);
    };
    bool is_fresh = !inverse;
    if (is_fresh)
      refresh();
    if (scheme.has_constant_jacobian())
    {
      inverse->solve(*scheme.assembled, data, inputs);
      return inputs;
    }

    constexpr unsigned int max_iterations = 40 + Precision<Number>::digits;
    constexpr double slow_contraction = 0.05;
    std::vector<Number> residual;
    double previous = HUGE_VAL;
    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
    {
      scheme.rate(time, inputs, data, residual, reduced_rule);
      const double size = inverse->correct(residual, inputs), contraction = size / previous;
      if (!std::isfinite(size))
        break;
      const double scale = max_norm(inputs) + max_norm(u) / duration;
      const double left = iteration == 0 ? size : size * std::min(contraction, 1.);
      // Stale factors stall too, so with them more of the digits must have been reached.
      constexpr double digits_if_fresh = 0.3, digits_if_stale = 0.7;
      const double floor =
        std::pow(Precision<Number>::epsilon, is_fresh ? digits_if_fresh : digits_if_stale);
      const bool is_round_off = contraction > 0.5 && size < floor * scale;
      if (left <= tolerance * scale || is_round_off)
        return latest = inputs;
      // The step after new factors tells how good they are.
      const bool needs_factors = contraction > slow_contraction;
      is_fresh = needs_factors || (is_fresh && previous == HUGE_VAL);
      previous = needs_factors ? HUGE_VAL : size;
      if (needs_factors)
        refresh();
    }
    inverse.reset();
    return std::vector<Number>(inputs.size(), Number(std::nan("")));
  }

  template <typename Number>
  std::unique_ptr<Linearization<Number>>
  ImplicitRates<Number>::linearize(const Number &time, const std::vector<Number> &u,
                                   const std::vector<Number> &data) const
  {
    const std::vector<bool> &is_algebraic = scheme.equation.is_algebraic;
    if (scheme.has_constant_jacobian())
      return std::make_unique<Jacobian>(scheme.assembled, is_algebraic);
    const std::shared_ptr<const LDGOperator<Number>> matrix =
      scheme.jacobian(time, completed(time, u, data), data);
    inverse_of_jacobian = inverse = std::make_shared<const Inverse>(*matrix, is_algebraic);
    return std::make_unique<Jacobian>(matrix, is_algebraic);
  }

  template <typename Number>
  std::vector<Number>
  ImplicitRates<Number>::correction_of(const Number &time, const std::vector<Number> &u,
                                       const std::vector<Number> &data, const Number *const rates,
                                       const bool reduced_rule) const
  {
    SUPERLDG_ASSERT(inverse_of_jacobian && !contains(scheme.equation.is_algebraic, true),
                    "no factors, or an unknown without a rate");
    std::vector<Number> inputs = u, residual, step(2 * u.size(), Number(0));
    inputs.insert(inputs.end(), rates, rates + u.size());
    scheme.rate(time, inputs, data, residual, reduced_rule);
    inverse_of_jacobian->correct(residual, step);
    latest = inputs;
    return {step.begin() + u.size(), step.end()};
  }

#define INSTANTIATE(Number)                                                                        \
  template class ImplicitRates<Number>;                                                            \
  SUPERLDG_INSTANTIATE(make_pencil_resolvent<Number>);                                             \
  SUPERLDG_INSTANTIATE(solve_with_mass<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
