#include <superldg/program/back_ends/box_back_end.h>
#include <superldg/program/back_ends/factory.h>
#include <superldg/program/input/read_statement.h>
#include <superldg/schemes/lowering.h>

#include "mesh_back_end.h"

namespace SuperLDG::internal
{
  namespace
  {
    bool has_general_mesh(const EntryReader &entries)
    {
      return entries.has("Mesh/File") || entries.has("Mesh/Generator");
    }

    Capabilities capabilities_for(const EntryReader &entries)
    {
      return has_general_mesh(entries) ? MeshBackEnd::supported() : BoxBackEnd::supported();
    }
  } // namespace

  Settings read_settings(const Parameters &parameters)
  {
    const EntryReader entries(parameters);
    require_support(entries, capabilities_for(entries));
    if (has_general_mesh(entries))
      return {entries, std::make_shared<MeshBackEnd>(entries)};
    return {entries, std::make_shared<BoxBackEnd>(entries)};
  }

  Problem read_for_analysis(const Parameters &parameters)
  {
    const EntryReader entries(parameters);
    require_support(entries, capabilities_for(entries), true);
    const unsigned int dim = read_dimension(entries);
    Domain domain;
    std::fill_n(domain.break_points.begin(), dim, std::vector<Expression>{0, 1});
    Statement statement = read_equation(entries, dim, domain);
    statement.is_steady = false;
    const auto is_not_local = [](const WrittenVariable &written) {
      return written.is_functional() || written.is_of_sides() || written.is("delta");
    };
    StrongForm &form = statement.form;
    if (!statement.border.scalars.empty() || any_of(form.equations, [&](const FormEquation &own) {
          return form.notation.holds(form.sum_of(own) + own.free_term, is_not_local);
        }))
      throw InputError("The Fourier analysis takes no scalar, at(), integral or delta().");
    statement.warnings = parameters.warnings;
    read_scheme(entries, statement);
    normalize(statement);
    read_flux_sides(entries, statement);
    for (FormEquation &equation : statement.form.equations)
      equation.free_term = 0;

    Problem problem = make_problem(statement, 0);
    for (const Expression &entry : problem.coefficients)
      if ((entry.nodes().back().variables & ~state_bit) != 0)
        entries.fail(statement.terms ? entry.name() : "Problem/Equation",
                     "the Fourier analysis needs constant coefficients.");
    if (!problem.has_constant_jacobian)
      throw InputError("The Fourier analysis needs a linear equation and a linear numerical flux.");
    return problem;
  }
} // namespace SuperLDG::internal
