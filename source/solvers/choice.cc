#include <superldg/base/features.h>
#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    enum class Solver
    {
      band,
      lu,
      kronecker,
      multigrid,
      krylov
    };

    template <typename Number>
    Solver solver_for(const LDGOperator<Number> &ldg, const SolverSettings &settings)
    {
      if (ldg.space.grid->dim == 1)
        return Solver::band;
      if (ldg.space.has_total_degree)
        return Solver::lu;
      if ((settings.use_multigrid && has_trilinos()) || ldg.space.grid->communicator->size() > 1)
        return Solver::multigrid;
      return ldg.is_separable && ldg.n_unknowns == 1 && ldg.space.fills_box() ? Solver::kronecker
                                                                              : Solver::krylov;
    }

    template <typename Number>
    std::unique_ptr<Resolvent<double>> rough_resolvent_of(const LDGOperator<Number> &ldg,
                                                          const SystemMatrix<Number> &system,
                                                          const SolverSettings &settings)
    {
      switch (solver_for(ldg, settings))
      {
        case Solver::band:
          return make_band_resolvent(ldg.space, system);
        case Solver::lu:
          return make_lu_resolvent(system);
        case Solver::kronecker:
          return make_kronecker_resolvent(ldg, system);
        case Solver::multigrid:
          return make_multigrid_resolvent(ldg.space, system, settings);
        default:
          return make_sparse_resolvent(ldg, system, settings);
      }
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
    const Solver solver = solver_for(ldg, settings);
    if (auto chain = solver == Solver::band ? make_chain_resolvent(ldg, system) : nullptr)
      return chain;
    SolverSettings of_pass = settings;
    if (!std::is_same_v<Number, double>)
      of_pass.tolerance = 1e-12;
    std::unique_ptr<Resolvent<double>> rough = rough_resolvent_of(ldg, system, of_pass);
    std::unique_ptr<Resolvent<Number>> resolvent;
    if constexpr (std::is_same_v<Number, double>)
      if (solver != Solver::band && solver != Solver::lu)
        resolvent.swap(rough);
    if (rough)
      resolvent = make_refined_resolvent(ldg, std::move(rough), settings.tolerance);
    if (solver != Solver::multigrid && solver != Solver::krylov)
      return resolvent;
    return make_recycling_resolvent(ldg, std::move(resolvent), settings.tolerance);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Resolvent<double>> make_rough_resolvent(const LDGOperator<Number> &,    \
                                                                   const SolverSettings &);        \
  template std::unique_ptr<Resolvent<Number>> make_resolvent(const LDGOperator<Number> &,          \
                                                             const SolverSettings &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
