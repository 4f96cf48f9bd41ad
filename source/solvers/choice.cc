#include <superldg/base/features.h>
#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    SolverKind solver_for(const LDGOperator<Number> &ldg, const SolverSettings &settings)
    {
      const Grid &grid = *ldg.space.grid;
      const bool is_kronecker_sum =
        ldg.is_separable && ldg.n_unknowns == 1 && ldg.space.fills_box();
      return choose_solver({grid.dim, ldg.space.has_total_degree, is_kronecker_sum,
                            settings.use_multigrid, grid.communicator->size()});
    }

    template <typename Number>
    std::unique_ptr<Resolvent<double>> approximate_resolvent_of(const LDGOperator<Number> &ldg,
                                                                const SystemMatrix<Number> &system,
                                                                const SolverSettings &settings)
    {
      switch (solver_for(ldg, settings))
      {
        case SolverKind::band:
          return make_band_resolvent(ldg.space, system);
        case SolverKind::lu:
          return make_lu_resolvent(system);
        case SolverKind::kronecker:
          return make_kronecker_resolvent(ldg, system);
        case SolverKind::multigrid:
          return make_multigrid_resolvent(ldg.space, system, settings);
        default:
          return make_sparse_resolvent(ldg, system, settings);
      }
    }
  } // namespace

  SolverKind choose_solver(const SolverNeeds &needs)
  {
    SUPERLDG_ASSERT(needs.dim >= 1 && needs.dim <= 3 && needs.n_processes > 0, "invalid needs");
    if (needs.dim == 1)
      return SolverKind::band;
    if (needs.has_total_degree)
      return SolverKind::lu;
    if ((needs.asks_for_multigrid && has_trilinos()) || needs.n_processes > 1)
      return SolverKind::multigrid;
    return needs.is_kronecker_sum ? SolverKind::kronecker : SolverKind::krylov;
  }

  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_approximate_resolvent(const LDGOperator<Number> &ldg,
                                                                const SolverSettings &settings)
  {
    return approximate_resolvent_of(ldg, SystemMatrix<Number>(ldg), settings);
  }

  template <typename Number>
  std::unique_ptr<Resolvent<Number>> make_resolvent(const LDGOperator<Number> &ldg,
                                                    const SolverSettings &settings)
  {
    const SystemMatrix<Number> system(ldg);
    const SolverKind solver = solver_for(ldg, settings);
    if (auto chain = solver == SolverKind::band ? make_chain_resolvent(ldg, system) : nullptr)
      return chain;
    SolverSettings of_pass = settings;
    constexpr double tolerance_of_pass = 1e-12; // what an iterative solver in double reaches safely
    if (!std::is_same_v<Number, double>)
      of_pass.tolerance = tolerance_of_pass;
    std::unique_ptr<Resolvent<double>> approximate = approximate_resolvent_of(ldg, system, of_pass);
    std::unique_ptr<Resolvent<Number>> resolvent;
    if constexpr (std::is_same_v<Number, double>)
      if (solver != SolverKind::band && solver != SolverKind::lu)
        resolvent.swap(approximate);
    if (approximate)
      resolvent = make_refined_resolvent(ldg, std::move(approximate), settings.tolerance);
    if (solver != SolverKind::multigrid && solver != SolverKind::krylov)
      return resolvent;
    return make_recycling_resolvent(ldg, std::move(resolvent), settings.tolerance);
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(make_approximate_resolvent<Number>);                                        \
  SUPERLDG_INSTANTIATE(make_resolvent<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
