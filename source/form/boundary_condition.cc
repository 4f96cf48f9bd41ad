#include <superldg/form/boundary_condition.h>

namespace SuperLDG
{
  using namespace internal;
  namespace
  {
    using Point = const BoundaryPoint &;

    /** Where the alternating flux would not hold u, a penalty of size 1/h does. */
    BoundaryTraces dirichlet(Point p)
    {
      return {p.value, p.on_flux_side ? p.q : p.q - p.normal * (p.u - p.value) / p.width};
    }

    Registry<BoundaryCondition> built_in_conditions()
    {
      Registry<BoundaryCondition> list;
      list.add({"periodic", nullptr, nullptr});
      list.add({"dirichlet", dirichlet, [](Point p) { return p.u; }});
      list.add({"neumann",
                [](Point p) {
                  return BoundaryTraces{p.u, p.value};
                },
                [](Point p) { return p.q; }});
      list.add({"robin",
                [](Point p) {
                  return BoundaryTraces{p.u, p.value - p.coefficient * p.u};
                },
                [](Point p) { return p.q + p.coefficient * p.u; }, true});
      list.add({"outflow", [](Point p) { return BoundaryTraces{p.u, p.q}; }, nullptr});
      return list;
    }
  } // namespace

  const BoundaryCondition internal::unnamed_condition{"(unnamed)",
                                                      [](Point p) {
                                                        return BoundaryTraces{p.u, p.q};
                                                      },
                                                      [](Point p) { return p.u; }};

  Registry<BoundaryCondition> &internal::boundary_registry()
  {
    static Registry<BoundaryCondition> registry = built_in_conditions();
    return registry;
  }

  void register_boundary_condition(const BoundaryCondition &condition)
  {
    if (!condition.traces)
      throw InputError("The boundary condition '" + condition.name + "' needs its traces.");
    internal::boundary_registry().add(condition);
  }
} // namespace SuperLDG
