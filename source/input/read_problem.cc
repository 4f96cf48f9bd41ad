#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/input/settings.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** A constant such as 0/3 or 1 - eps with eps = 1 is made a plain zero. */
    Expression checked_coefficient(const EntryReader &entries, const Expression &coefficient)
    {
      if (coefficient.depends_on(time_variable))
        entries.fail(coefficient.name(), "coefficients may vary in space, but not with t.");
      return coefficient.is_constant() && entries.number(coefficient.name(), coefficient) == 0
               ? Expression(0).named(coefficient.name())
               : coefficient;
    }

    void read_equation(const EntryReader &entries, const Symbols &symbols, Problem &problem)
    {
      problem.diffusion =
        checked_coefficient(entries, entries.expression("Problem/Diffusion", symbols));
      problem.reaction =
        checked_coefficient(entries, entries.expression("Problem/Reaction", symbols));
      const std::vector<Expression> velocity = entries.expressions("Problem/Convection", symbols);
      if (velocity.size() != problem.dim && !(velocity.size() == 1 && velocity[0].is_zero()))
        entries.fail("Problem/Convection", "it needs " + std::to_string(problem.dim) +
                                             " component(s), one for each direction, but has " +
                                             std::to_string(velocity.size()) + ".");
      for (std::size_t d = 0; d < velocity.size(); ++d)
        problem.convection[d] = checked_coefficient(entries, velocity[d]);

      problem.exact_solution = entries.optional_expression("Problem/Exact solution", symbols);
      const std::optional<Expression> initial_value =
        entries.optional_expression("Problem/Initial value", symbols);
      if (!initial_value && !problem.exact_solution)
        entries.fail("Problem/Exact solution", "give this entry or Problem/Initial value.");
      problem.initial_value =
        (initial_value ? *initial_value : *problem.exact_solution).substitute(time_variable, 0);

      if (!entries.is("Problem/Source", "manufactured"))
        problem.source = entries.expression("Problem/Source", symbols);
      else if (problem.exact_solution)
        problem.source = problem.manufactured_source(*problem.exact_solution);
      else
        entries.fail("Problem/Source", "a manufactured source needs Problem/Exact solution.");
    }

    BoundaryType read_boundary_type(const EntryReader &entries, const Problem &problem,
                                    const Domain &domain, const unsigned int face)
    {
      const std::vector<std::string> names = {"periodic", "dirichlet", "neumann", "outflow"};
      const std::string path = std::string("Boundary/") + face_names[face],
                        across = std::string("Boundary/") + face_names[face ^ 1U];
      const auto type = static_cast<BoundaryType>(
        std::find(names.begin(), names.end(), entries.choice(path, names)) - names.begin());
      const bool is_periodic_across = entries.choice(across, names) == "periodic";
      if (type == BoundaryType::periodic && is_periodic_across)
        return type;

      const bool is_inflow = has_inflow(problem, domain, face);
      if (!problem.has_diffusion() && !is_inflow &&
          !(type == BoundaryType::periodic && entries.was_set(path)))
        return BoundaryType::outflow;
      if (type == BoundaryType::periodic)
        entries.fail(path, "it is periodic, but " + across +
                             " is not. Set both to periodic, or neither.");
      if (problem.has_diffusion() && type == BoundaryType::outflow)
        entries.fail(path, "with diffusion each end needs a dirichlet or neumann condition.");
      if (!problem.has_diffusion() && type != BoundaryType::dirichlet)
        entries.fail(
          path, "there is no diffusion and this is an inflow boundary, so it must be dirichlet.");
      return type;
    }

    void read_boundary(const EntryReader &entries, const Symbols &symbols, const Domain &domain,
                       const unsigned int face, Problem &problem,
                       std::vector<std::string> &warnings)
    {
      const std::string path = std::string("Boundary/") + face_names[face] + " value";
      problem.boundary[face] = read_boundary_type(entries, problem, domain, face);
      const std::optional<Expression> value = entries.optional_expression(path, symbols);
      if (!problem.has_value_on(face))
      {
        if (value)
          warnings.push_back(path + " is ignored, since that side is " +
                             (problem.boundary[face] == BoundaryType::periodic
                                ? "periodic."
                                : "an outflow boundary."));
      }
      else if (value)
        problem.boundary_value[face] = *value;
      else if (problem.exact_solution)
        problem.boundary_value[face] = problem.boundary_value_of(*problem.exact_solution, face);
      else
        entries.fail(path, "without an exact solution this entry is required.");
    }

    Side choose_flux(const EntryReader &entries, const Problem &problem, const Domain &domain,
                     const unsigned int d)
    {
      const std::string path = "Discretization/Flux";
      const std::vector<std::string> given = entries.choices(path, {"auto", "left", "right"});
      if (given.size() != 1 && given.size() != problem.dim)
        entries.fail(path, "give one side, or one for each direction.");
      const std::string &choice = given[given.size() == 1 ? 0 : d];
      const Side chosen = choice == "right" ? Side::right : Side::left;

      const auto [least, greatest] = range_of(problem.convection[d], problem.dim, domain);
      if ((least < 0) != (greatest > 0))
      {
        const Side upwind = greatest > 0 ? Side::left : Side::right;
        if (choice != "auto" && chosen != upwind && !problem.has_diffusion())
          entries.fail(path, "without diffusion the only trace is the upwind one, which is not " +
                               choice + ".");
        return choice == "auto" ? upwind : chosen;
      }
      const bool suits_right = problem.boundary[2 * d] == BoundaryType::neumann &&
                               problem.boundary[2 * d + 1] == BoundaryType::dirichlet;
      return choice == "auto" && suits_right ? Side::right : chosen;
    }
  } // namespace

  Problem read_problem(const EntryReader &entries, const unsigned int dim, const Domain &domain,
                       std::vector<std::string> &warnings)
  {
    Problem problem;
    problem.dim = dim;
    const Symbols symbols = with_variables(entries.constants, dim, true);
    read_equation(entries, symbols, problem);
    for (unsigned int face = 0; face < face_names.size(); ++face)
      if (face < 2 * dim)
        read_boundary(entries, symbols, domain, face, problem, warnings);
      else if (const std::string path = std::string("Boundary/") + face_names[face];
               !entries.is(path, "periodic"))
        warnings.push_back(path + " is ignored, since Dimension is " + std::to_string(dim) + ".");
    for (unsigned int d = 0; d < dim; ++d)
      problem.flux[d] = choose_flux(entries, problem, domain, d);
    return problem;
  }
} // namespace SuperLDG::internal
