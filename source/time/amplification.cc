#include <superldg/time/amplification.h>

namespace SuperLDG::internal
{
  template <typename Number>
  Amplification<Number>::Amplification(const Evolution<Number> &system,
                                       const std::size_t dofs_per_cell, const double growth_rate,
                                       const bool has_maximum_principle)
    : system(system)
    , perturbation(system.size(), Number(0))
  {
    for (std::size_t i = 0; i < perturbation.size(); i += dofs_per_cell)
      perturbation[i] = has_maximum_principle ? 1 : 0.5 + std::sin(1e3 * std::sqrt(i + 2.));
    IntegratorSettings<Number> settings;
    settings.tolerance = 1e-2;
    settings.frequency = [growth_rate](double /*duration*/) { return 4 * growth_rate; };
    integrator = make_pade<Number>(*this, settings);
  }

  template <typename Number>
  double Amplification<Number>::advance(const Number &from, const Number &to)
  {
    integrator->advance(perturbation, from, to);
    return largest = std::max(largest, communicator().max(max_norm(perturbation)));
  }

#define INSTANTIATE(Number) template class Amplification<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
