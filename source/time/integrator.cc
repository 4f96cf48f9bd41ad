#include <superldg/time/integrator.h>

#include <map>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    std::map<std::string, decltype(&make_pade<Number>)> integrators()
    {
      return {{"auto", make_pade<Number>}, {"rk4", make_rk4<Number>}, {"ssp9", make_ssp9<Number>}};
    }
  } // namespace

  std::vector<std::string> integrator_names()
  {
    std::vector<std::string> names;
    for (const auto &entry : integrators<double>())
      names.push_back(entry.first);
    return names;
  }

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_integrator(const Evolution<Number> &system,
                                                      const IntegratorSettings<Number> &settings)
  {
    return integrators<Number>().at(settings.method)(system, settings);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Integrator<Number>> make_integrator(                                    \
    const Evolution<Number> &, const IntegratorSettings<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
