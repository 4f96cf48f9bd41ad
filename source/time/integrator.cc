#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  std::vector<std::string> integrator_names()
  {
    std::vector<std::string> names = runge_kutta_names();
    names.insert(names.begin(), "auto");
    names.emplace_back("ssp9");
    return names;
  }

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_integrator(const Evolution<Number> &system,
                                                      const IntegratorSettings<Number> &settings)
  {
    const auto make_controlled =
      system.has_constant_jacobian() ? make_pade<Number> : make_radau<Number>;
    auto integrator =
      (settings.method == "auto" ? make_controlled : make_fixed_steps<Number>)(system, settings);
    integrator->disturbance = settings.disturbance;
    return integrator;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_integrator<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
