#pragma once

#include <superldg/assembly/mesh_tables/mesh_source.h>
#include <superldg/form/problem/problem.h>
#include <superldg/form/problem/rewriting.h>

namespace SuperLDG::internal
{
  /** A number that follows from a field. Variable::placeholder i stands for reduction i. */
  struct MeshReduction
  {
    enum class Kind
    {
      at,
      integral,
      boundary_integral,
      maximum,
      minimum,
      mode,
      when,
      history
    };

    Kind kind;
    Expression argument; ///< It may hold earlier reductions.
    Coordinates place = {};
    std::optional<unsigned int> boundary_id = std::nullopt;
    bool is_frequency = false; ///< Of a mode, whose number is the argument.
  };

  /**
   * A problem of the program on a general mesh. Its expressions are in the variables of a MeshForm.
   */
  struct MeshStudy
  {
    /** Lowers the statement, whose form gets its source. An InputError names any fault. */
    MeshStudy(Statement &statement, std::shared_ptr<const MeshSource> mesh);

    /**
     * Two expressions that should agree on a boundary, if the exact solution meets its conditions.
     */
    struct SideCheck
    {
      unsigned int id;
      Expression left, right;
      bool has_derivative;
    };

    /** Around the mesh, and over the run. */
    Box box() const
    {
      Box whole = source->box;
      whole[time_variable] = {initial_time, final_time};
      return whole;
    }

    std::shared_ptr<const MeshSource> source;
    Problem problem;
    MeshForm form;
    /** For all unknowns. The second is empty if it is not known. */
    std::vector<Expression> initial_value, exact_solution;
    std::vector<SideCheck> side_checks;

    double initial_time = 0, final_time = 1;

    std::vector<MeshReduction> reductions;
    std::vector<Expression> quantities;

    /** Of a steady problem whose modes are wanted: the same with its rates. */
    std::shared_ptr<const MeshStudy> evolving;
  };

  /** For the rewriting of a statement on this mesh. */
  DomainIntegrals integrals_on_mesh(const std::shared_ptr<const MeshSource> &source);
} // namespace SuperLDG::internal
