#pragma once

#include <superldg/program/discretization/discretization.h>
#include <superldg/simulation/any_mesh/mesh_solution.h>
#include <superldg/simulation/any_mesh/state_values.h>

namespace SuperLDG::internal
{
  /** A state with the operator that gives its gradient. */
  class MeshSnapshot : public Snapshot
  {
  public:
    using NamedFields = std::vector<std::pair<std::string, Expression>>;

    /** Collective. */
    MeshSnapshot(const MeshSolution &solution, std::shared_ptr<const FormOperator> form,
                 std::vector<double> error = {});

    std::vector<Float100> values_at(const std::vector<std::array<double, 3>> &points,
                                    unsigned int unknown) const override;
    OutputFields fields(const std::string &format) const override
    {
      return fields_with({}, format);
    }

    /** u, q, these @p others and the material. Collective. */
    OutputFields fields_with(const NamedFields &others, const std::string &format) const;

    std::vector<Estimate> scalars() const override { return slots; }

    /** On a grid around the mesh, with no value outside it and with no uncertainty. Collective. */
    /** The @p locations of its points are found if they are empty, and serve all times. */
    SolutionSample sample(StateValues::Locations &locations) const;

    const std::shared_ptr<const FormOperator> form;
    const MeshState state;
    const std::vector<double> error; ///< As MeshSolution::error() estimates it.
    const std::vector<Estimate> slots;
    std::vector<Mode> modes;

  private:
    const Box box;
    const unsigned int n_unknowns;
    NamedFields names; ///< Of each unknown, with its q after it.
  };
} // namespace SuperLDG::internal
