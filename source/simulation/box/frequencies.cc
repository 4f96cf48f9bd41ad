#include <superldg/assembly/tensor/symbol.h>
#include <superldg/numerics/dense.h>
#include <superldg/simulation/box/box_evolution.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    /** A speed that is far greater in a small part of a cell moves no wave that the cell holds. */
    template <typename Number>
    double largest_inside_cells(const Space<Number> &space, const Expression &speed)
    {
      if (speed.is_constant())
        return std::abs(constant_value<double>(speed));
      const Sampler<Number> sampler =
        expression_field(space, speed, Sampling::integrand)({MultiIndex{}});
      const TensorPoints<Number> points =
        tensor_points(space.grid->dim, gauss_rule<Number>(2).points);
      Samples<Number> samples;
      double largest = 0;
      for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
      {
        sampler(cell, points, 0, samples);
        largest = std::max(largest, max_norm(samples[0]));
      }
      return largest;
    }
  } // namespace

  template <typename Number>
  std::function<double(double)> frequency_bound(const BoxEvolution<Number> &system,
                                                const std::vector<Number> &u,
                                                const double wave_number, const double tolerance)
  {
    const Problem &problem = system.problem;
    const Space<Number> &space = system.space;
    const double negligible = std::log(std::max(tolerance, Precision<Number>::epsilon));
    if (problem.is_classical())
    { // a wave of number w has the frequency a w, and decays like exp(-nu w^2 t)
      double speed = 0;
      for (unsigned int d = 0; d < problem.dim; ++d)
        speed +=
          system.communicator().max(largest_inside_cells(space, problem.traits.speeds(d)(0, 0)));
      return [=, nu = std::abs(problem.survey.diffusion_range.first)](const double duration) {
        return speed * std::min(wave_number, std::sqrt(-negligible / (nu * duration)));
      };
    }

    // Other schemes may have fast modes that nothing damps. The symbol shows them.
    constexpr unsigned int n_waves = 8;
    const std::size_t n_cells = space.grid->n_owned_cells;
    const std::size_t n_places =
      problem.has_constant_coefficients() ? 1 : std::min<std::size_t>(n_cells, 5);
    const auto [least, greatest] = width_range(space.axes);
    std::vector<std::vector<std::complex<double>>> spectra(problem.dim);
    for (std::size_t place = 0; place < n_places; ++place)
    {
      const std::size_t cell = (2 * place + 1) * n_cells / (2 * n_places);
      std::array<double, 4> point = {{0, 0, 0, to_double(system.initial_time)}};
      std::vector<double> state;
      for (unsigned int d = 0; d < problem.dim; ++d)
        point[d] = to_double(space.interval(cell, d).lower + space.interval(cell, d).width / 2);
      for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
        state.push_back(to_double(u[(c * n_cells + cell) * space.grid->dofs_per_cell]));
      for (unsigned int d = 0; d < problem.dim; ++d)
        for (const double h : std::set<double>{to_double(least), to_double(greatest)})
        {
          const FourierSymbol<double> symbol(problem.equation, d, space.grid->degree, h, point,
                                             state);
          for (unsigned int i = 1; i <= n_waves; ++i)
            for (const std::complex<double> &value : symbol.eigenvalues(
                   std::min(M_PI,
                            std::max(wave_number, 2 * M_PI / to_double(space.length(d))) * h) *
                   i * i / (n_waves * n_waves)))
              spectra[d].push_back(value);
          // Round-off excites the shorter waves too, which matters if they grow.
          for (unsigned int i = 1; i <= n_waves && problem.n_unknowns() > 1; ++i)
            for (const std::complex<double> &value : symbol.eigenvalues(M_PI * i / n_waves))
              if (value.real() * system.duration() > 1)
                spectra[d].push_back(value);
        }
    }
    return [spectra, negligible](const double duration) {
      double sum = 0;
      for (const auto &spectrum : spectra)
      {
        double highest = 0;
        for (const std::complex<double> &value : spectrum)
          if (value.real() * duration > negligible)
            highest = std::max(highest, std::abs(value.imag()));
        sum += highest;
      }
      return sum;
    };
  }

  /** The Legendre coefficients of a wave of number w fall like (w h / 2)^j / (2j - 1)!!. */
  template <typename Number>
  double visible_frequency(const BoxEvolution<Number> &system, const std::vector<Number> &u,
                           const double tolerance)
  {
    const Space<Number> &space = system.space;
    const Grid &grid = *space.grid;
    constexpr double noise_of_modes = 1e3 * Precision<Number>::epsilon;
    const double visible = std::max(tolerance, noise_of_modes) * system.scale;
    double waves_in_domain = 1;
    for (std::size_t first = 0; first < u.size(); first += grid.dofs_per_cell)
      for (unsigned int d = 0; d < grid.dim; ++d)
      {
        // The largest coefficient from each degree on
        std::vector<double> envelope(grid.degree + 2);
        for (std::size_t mode = 0; mode < grid.dofs_per_cell; ++mode)
        {
          double &size = envelope[index_along(mode, grid.degree + 1, d)];
          size = std::max(size, magnitude(u[first + mode]));
        }
        for (unsigned int j = grid.degree + 1; j-- > 0;)
          envelope[j] = std::max(envelope[j], envelope[j + 1]);
        const double cells_in_domain =
          to_double(space.length(d) /
                    space.interval(first / grid.dofs_per_cell % grid.n_owned_cells, d).width);
        for (unsigned int j = 2; j <= grid.degree && envelope[j] > visible; ++j)
          waves_in_domain = std::max(waves_in_domain, cells_in_domain * (2 * j - 1) / M_PI *
                                                        std::sqrt(envelope[j] / envelope[j - 2]));
      }

    return rate_of_waves(system.problem, waves_in_domain);
  }

  /** On a period, the Hermitian part of the symbol bounds the growth of the L2 norm. */
  template <typename Number>
  bool cannot_grow(const BoxEvolution<Number> &system)
  {
    constexpr unsigned int n_waves = 6;
    constexpr double ratio_of_waves = 0.4; // from the shortest one down
    constexpr double round_off = 1e-12;
    constexpr double harmless_growth = 0.1; // of the energy's logarithm, over the whole run
    const Problem &problem = system.problem;
    if (problem.survey.is_dissipative || !problem.has_constant_jacobian ||
        !system.has_constant_jacobian() || !problem.interfaces.empty())
      return problem.survey.is_dissipative;
    if (problem.equation.has_implicit_rates() ||
        (problem.dim > 1 && problem.traits.has_other_terms))
      return false;
    for (const WeakTerm &term : problem.equation.terms())
      if (((term.flux + term.source).nodes().back().variables & space_bits) != 0 ||
          !problem.periodic()[term.direction])
        return false;

    const double width = to_double(width_range(system.space.axes).second);
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const FourierSymbol<double> symbol(system.scheme.equation, d, system.space.grid->degree,
                                         width);
      const std::size_t n = symbol.size;
      for (unsigned int wave = 0; wave <= n_waves; ++wave)
      {
        const double angle = wave == 0 ? 0 : M_PI * std::pow(ratio_of_waves, n_waves - wave);
        const std::vector<Complex<double>> matrix = symbol.at({std::cos(angle), std::sin(angle)});
        std::vector<std::complex<double>> sum(n * n);
        double size = 0;
        for (std::size_t ij = 0; ij < n * n; ++ij)
        {
          const Complex<double> entry = matrix[ij] + conjugate(matrix[ij % n * n + ij / n]);
          sum[ij] = {entry.re, entry.im};
          size = std::max(size, modulus(matrix[ij]));
        }
        for (const std::complex<double> &value : eigenvalues_of(sum, n))
          if (!(value.real() <= std::max(round_off * size, harmless_growth / system.duration())))
            return false;
      }
    }
    return true;
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(visible_frequency<Number>);                                                 \
  SUPERLDG_INSTANTIATE(cannot_grow<Number>);                                                       \
  template std::function<double(double)> frequency_bound(                                          \
    const BoxEvolution<Number> &, const std::vector<Number> &, double, double);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
