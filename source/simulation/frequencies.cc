#include <superldg/discretization/symbol.h>
#include <superldg/simulation/discrete_system.h>

#include <set>

namespace SuperLDG::internal
{
  template <typename Number>
  std::function<double(double)> frequency_bound(const DiscreteSystem<Number> &system,
                                                const std::vector<Number> &u,
                                                const double wave_number, const double tolerance)
  {
    const Problem &problem = system.problem;
    const Space<Number> &space = system.space;
    const double negligible = std::log(std::max(tolerance, Precision<Number>::epsilon)),
                 growth = problem.growth_rate;
    if (problem.is_classical())
    { // a wave of number w has the frequency a w, and decays like exp(-nu w^2 t)
      double speed = 0;
      for (unsigned int d = 0; d < problem.dim; ++d)
        speed += std::max(-problem.convection_range[d].first, problem.convection_range[d].second);
      return [=, nu = std::abs(problem.diffusion_range.first)](const double duration) {
        return growth + speed * std::min(wave_number, std::sqrt(-negligible / (nu * duration)));
      };
    }

    // Other schemes may have fast modes that nothing damps. The symbol shows them.
    constexpr unsigned int n_waves = 8;
    const std::size_t n_cells = space.grid->n_owned_cells,
                      n_places =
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
        }
    }
    return [spectra, negligible, growth = system.is_fixed() ? growth : 0](const double duration) {
      double sum = growth;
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

#define INSTANTIATE(Number)                                                                        \
  template std::function<double(double)> frequency_bound(                                          \
    const DiscreteSystem<Number> &, const std::vector<Number> &, double, double);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
