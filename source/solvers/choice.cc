#include <superldg/base/features.h>
#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    std::unique_ptr<Resolvent<double>> rough_resolvent_of(const LDGOperator<Number> &ldg,
                                                          const SystemMatrix<Number> &system,
                                                          const SolverSettings &settings)
    {
      if (ldg.space.grid->dim == 1)
        return make_band_resolvent(ldg.space, system);
      if ((settings.use_multigrid && has_trilinos()) || ldg.space.grid->communicator->size() > 1)
        return make_multigrid_resolvent(ldg.space, system, settings);
      if (ldg.is_separable && ldg.n_unknowns == 1 && ldg.space.fills_box())
        return make_kronecker_resolvent(ldg, system, 0);
      return make_sparse_resolvent(ldg, system, settings);
    }
  } // namespace

  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_rough_resolvent(const LDGOperator<Number> &ldg,
                                                          const SolverSettings &settings)
  {
    return rough_resolvent_of(ldg, SystemMatrix<Number>(ldg), settings);
  }

  template <typename Number>
  std::unique_ptr<Resolvent<Number>> make_resolvent(const LDGOperator<Number> &ldg,
                                                    const SolverSettings &settings)
  {
    const SystemMatrix<Number> system(ldg);
    const bool is_line = ldg.space.grid->dim == 1;
    if (auto chain = is_line ? make_chain_resolvent(ldg, system) : nullptr)
      return chain;
    // A wide solve takes equal passes, each of at most 13 digits.
    SolverSettings of_pass = settings;
    if (const double wanted = std::max(settings.tolerance, Precision<Number>::epsilon);
        !std::is_same_v<Number, double>)
      of_pass.tolerance =
        std::pow(wanted, 1 / std::max(2., std::ceil(std::log10(wanted) / -13))) / 3;
    std::unique_ptr<Resolvent<double>> rough = rough_resolvent_of(ldg, system, of_pass);
    if constexpr (std::is_same_v<Number, double>)
      if (!is_line)
        return rough;
    return make_refined_resolvent(ldg, std::move(rough), settings.tolerance);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Resolvent<double>> make_rough_resolvent(const LDGOperator<Number> &,    \
                                                                   const SolverSettings &);        \
  template std::unique_ptr<Resolvent<Number>> make_resolvent(const LDGOperator<Number> &,          \
                                                             const SolverSettings &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
