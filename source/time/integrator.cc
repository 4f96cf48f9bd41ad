#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  std::vector<std::string> integrator_names()
  {
    return {"auto", "backward-euler", "crank-nicolson", "rk4", "ssp3", "ssp9"};
  }

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_integrator(const Evolution<Number> &system,
                                                      const IntegratorSettings<Number> &settings)
  {
    if (settings.method != "auto")
      return make_fixed_steps(system, settings);
    return system.is_fixed() ? make_pade(system, settings) : make_radau(system, settings);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Integrator<Number>> make_integrator(                                    \
    const Evolution<Number> &, const IntegratorSettings<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
