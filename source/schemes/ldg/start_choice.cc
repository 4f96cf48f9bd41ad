// Initial data = auto. The corrected start is a series: the L2 projection, the term that matches
// the trace, and the correction functions. It is of use only while its terms fall.

#include <superldg/schemes/ldg/start.h>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The fall of the Legendre coefficients over two degrees, from which data count as unresolved.
     */
    constexpr double unresolved_fall = 0.25;
    /**
     * Above this fall, what the terms add to the low moments may outlast the error of the space.
     */
    constexpr double doubtful_fall = 0.015;

    /** The largest over the cells and unknowns. */
    struct TermSizes
    {
      double error = 0;     ///< Of the L2 projection, from the next two degrees.
      double remainder = 0; ///< Of the two degrees after those.
      double trace_term = 0, corrections = 0, noise = 0;
    };

    template <typename Number>
    double largest_distance(const Projected<Number> &a, const Projected<Number> &b)
    {
      std::vector<Number> difference = a.coefficients;
      add_scaled<Number>(-1, b.coefficients, difference);
      return max_norm(difference);
    }

    template <typename Number>
    void measure_tail(Interpolants<Number> &initial, const unsigned int unknown, TermSizes &sizes)
    {
      const Grid &grid = *initial.space.grid;
      const AdaptedQuadrature<Number> &quadrature = initial.quadrature(unknown);
      const Sampler<Number> sampler = initial.functions[unknown]({MultiIndex{}});
      const unsigned int highest = grid.degree + 4;
      const double unit = initial.problem.scales.unit(unknown);
      std::map<const IntervalRule<Number> *, IntervalRule<Number>> rules;
      Samples<Number> samples;
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        TensorPoints<Number> points = tensor_points<Number>(0, {});
        std::array<const Matrix<Number> *, 3> moments{};
        for (unsigned int d = 0; d < grid.dim; ++d)
        {
          const IntervalRule<Number> *const own = quadrature.rule(cell, d).get();
          const IntervalRule<Number> &rule =
            own->points.size() < highest + 4
              ? *plain_rule<Number>(highest + 2, highest)
              : rules.try_emplace(own, QuadratureRule<Number>{own->points, own->weights}, highest)
                  .first->second;
          points[d] = rule.points;
          moments[d] = &rule.moments;
        }
        sampler(cell, points, initial.time, samples);
        std::vector<Number> coefficients(integer_power(highest + 1, grid.dim), Number(0));
        tensor_multiply_add(moments, samples[0].data(), coefficients.data());
        for (std::size_t i = 0; i < coefficients.size(); ++i)
        {
          std::size_t degree = 0;
          for (std::size_t rest = i; rest > 0; rest /= highest + 1)
            degree = std::max(degree, rest % (highest + 1));
          double &size = degree > grid.degree + 2 ? sizes.remainder : sizes.error;
          size = degree > grid.degree ? std::max(size, magnitude(coefficients[i]) / unit) : size;
        }
      }
      sizes.noise = std::max(sizes.noise, 100 * (grid.degree + 1) * quadrature.noise / unit);
    }
  } // namespace

  template <typename Number>
  StartChoice choose_start(Interpolants<Number> &initial, const CorrectedStart<Number> &corrected)
  {
    const Problem &problem = initial.problem;
    const Communicator &communicator = *initial.space.grid->communicator;
    if (const std::string why =
          problem.why_no_projection(initial.space.grid->degree, initial.space.axes[0].size());
        !why.empty() && !problem.builds_start_on_l2())
      return {"l2", why};

    const bool is_on_l2 = problem.builds_start_on_l2();
    const std::string plain = is_on_l2 ? "l2" : "gauss-radau";
    const auto base = [&](const unsigned int c) -> const Projected<Number> & {
      return is_on_l2 ? initial.l2(c) : initial.gauss_radau({c});
    };

    TermSizes sizes;
    const auto for_each_unknown = [&](const auto &measure) {
      communicator.collectively([&] {
        for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
          measure(c);
      });
      for (double *size :
           {&sizes.error, &sizes.remainder, &sizes.trace_term, &sizes.corrections, &sizes.noise})
        *size = communicator.max(*size);
    };
    for_each_unknown([&](const unsigned int c) {
      measure_tail(initial, c, sizes);
      sizes.trace_term = std::max(sizes.trace_term, largest_distance(base(c), initial.l2(c)) /
                                                      problem.scales.unit(c));
    });
    const double fall = sizes.remainder / (sizes.error + sizes.noise + almost_zero);
    if (fall > unresolved_fall || sizes.trace_term > 5 * sizes.error + sizes.noise)
      return {"l2", "the initial value is not resolved by the cells"};
    // Data that are steep on the scale of the domain lose most of their error as they spread.
    const double fall_on_domain = fall * std::pow(initial.space.axes[0].size(), 2);
    const bool is_doubtful = fall > doubtful_fall / std::clamp(10 * (fall_on_domain - 1), 1., 50.);
    if (!problem.why_no_corrections().empty())
      return {plain, "", is_doubtful};

    try
    {
      for_each_unknown([&](const unsigned int c) {
        sizes.corrections = std::max(sizes.corrections, largest_distance(corrected(c), base(c)) /
                                                          problem.scales.unit(c));
      });
    }
    catch (const Breakdown &)
    {
      sizes.corrections = HUGE_VAL;
    }
    // The projection that belongs to a typed scheme is among its corrections.
    const double tolerated_multiple = problem.typed ? 6 : 1.5;
    if (sizes.corrections >
        tolerated_multiple * std::max(sizes.trace_term, sizes.error) + sizes.noise)
      return {plain, "the correction terms do not fall", is_doubtful};
    return {"corrected", "", is_doubtful};
  }

#define INSTANTIATE(Number)                                                                        \
  template StartChoice choose_start(Interpolants<Number> &, const CorrectedStart<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
