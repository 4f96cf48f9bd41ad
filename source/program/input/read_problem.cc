#include <superldg/base/text.h>
#include <superldg/form/problem/inflow.h>
#include <superldg/program/input/read_problem.h>

#include "typed_input.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** An unknown without a rate needs none. */
    std::vector<Expression> read_initial_values(const FunctionReader &read, const Problem &problem,
                                                std::optional<TypedInput> &typed)
    {
      const std::string path = "Problem/Initial value";
      std::vector<unsigned int> evolving;
      for (unsigned int c = 0; c < problem.n_unknowns() && typed && !problem.is_steady; ++c)
        if (typed->form.order_in_time(c) > 0)
          evolving.push_back(c);
      if (evolving.empty() || evolving.size() == problem.n_unknowns() || !read.entries.has(path))
        return read(path, problem.n_unknowns());

      const bool has_all = split_list(read.entries.text(path), ';').size() == problem.n_unknowns();
      const std::vector<Expression> given =
        read(path, has_all ? problem.n_unknowns() : evolving.size());
      std::vector<Expression> values =
        has_all && problem.exact_solution.empty() ? given : problem.exact_solution;
      values.resize(problem.n_unknowns());
      for (std::size_t i = 0; i < evolving.size(); ++i)
        values[evolving[i]] = given[has_all ? evolving[i] : i];
      return values;
    }

    const BoundaryCondition *read_condition(const EntryReader &entries, const Problem &problem,
                                            const Domain &domain, const PlainSides &sides,
                                            const unsigned int face)
    {
      const std::string path = path_of_side(face), across = path_of_side(face ^ 1U);
      const BoundaryCondition *const condition = boundary_registry().find(sides[face].kind);
      const bool is_periodic = condition->name == "periodic";
      if (is_periodic && sides[face ^ 1U].kind == "periodic")
        return condition;

      const bool is_first_order = problem.traits.is_of_first_order();
      // A nonlinear flow may turn, so there a dirichlet end keeps its value.
      if (is_first_order && !has_inflow(problem, domain, face) &&
          !(is_periodic && entries.was_set(path)) &&
          !(problem.traits.has_flux() && condition->name == "dirichlet"))
        return boundary_registry().find("outflow");
      if (is_periodic)
        entries.fail(path, "it is periodic, but " + across +
                             " is not. Set both to periodic, or neither.");
      if (problem.has_diffusion() && condition->name == "outflow")
        entries.fail(path,
                     "with diffusion each end needs a dirichlet, neumann or robin condition.");
      if (is_first_order && (condition->name == "neumann" || condition->name == "robin" ||
                             condition->name == "outflow"))
        entries.fail(
          path, "there is no diffusion and this is an inflow boundary, so it must be dirichlet.");
      return condition;
    }

    void read_boundary(const FunctionReader &read, const Domain &domain, const PlainSides &sides,
                       const unsigned int face, Problem &problem,
                       std::vector<std::string> &warnings)
    {
      const std::string path = std::string("Boundary/") + face_names[face];
      Boundary &side = problem.traces.boundary[face];
      side.condition = read_condition(read.entries, problem, domain, sides, face);
      const auto warn = [&](const std::string &entry) {
        warnings.push_back(entry + " is ignored, since that side is " +
                           (side.is("outflow") ? "an outflow boundary" : side.condition->name) +
                           ".");
      };

      const std::vector<Expression> coefficient =
        sides[face].coefficient.empty() ? read(path + " coefficient", 1) : sides[face].coefficient;
      if (side.condition->takes_coefficient && coefficient.empty())
        read.entries.fail(path + " coefficient",
                          "a " + side.condition->name + " side needs this entry.");
      if (side.condition->takes_coefficient)
        side.coefficient = coefficient[0];
      else if (!coefficient.empty())
        warn(path + " coefficient");

      side.value = read(path + " value", problem.n_unknowns());
      for (const Expression &value : sides[face].value)
        side.value.push_back(read.checked(value));
      if (!side.takes_value() && !std::exchange(side.value, {}).empty())
        warn(path + " value");
      if (side.takes_value() && side.value.empty() && problem.exact_solution.empty())
        read.entries.fail(path + " value", "without an exact solution this entry is required.");
      if (side.value.empty())
        side.value = problem.boundary_value_of(problem.exact_solution, face);
    }

    /** The entries' terms, with their sides and fluxes. */
    void complete_plain_problem(const FunctionReader &read, const Domain &domain,
                                const PlainSides &sides, Problem &problem,
                                std::vector<std::string> &warnings)
    {
      if (read.entries.has("Problem/Initial rate"))
        read.entries.fail("Problem/Initial rate", "the equation has no second derivative in time.");
      for (auto &term : problem.coefficients)
        for (ExpressionMatrix &part : term.second)
          for (Expression &entry : part.entries)
            entry = read.checked(entry);
      problem.find_traits();
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
        if (read.has_sides)
          read_boundary(read, domain, sides, face, problem, warnings);
      read_fluxes(read.entries, problem, warnings);
      choose_flux_sides(read.entries, domain, problem);
      problem.build();
    }

    /** After the terms or the equation, and the solution. */
    void read_sides_and_scheme(const FunctionReader &read, const Domain &domain,
                               std::optional<TypedInput> &typed, Problem &problem,
                               std::vector<std::string> &warnings)
    {
      const EntryReader &entries = read.entries;
      std::optional<PlainSides> sides = PlainSides();
      for (unsigned int face = 0; face < 2 * problem.dim && !typed && read.has_sides; ++face)
        (*sides)[face].kind = entries.choice(path_of_side(face), boundary_registry().names());
      if (typed)
      {
        typed->read_sides_and_traces(problem, read.has_sides);
        const bool has_only_words =
          std::count(typed->plain_kinds.begin(), typed->plain_kinds.begin() + 2 * problem.dim,
                     "") == 0;
        if (!has_only_words)
          check_number_of_conditions(entries, *typed);
        const bool is_default_scheme =
          !typed->has_traces() && entries.is("Discretization/Scheme", "ldg");
        sides = is_default_scheme
                  ? state_by_entries(*typed, !entries.is("Discretization/Numerical flux", "auto"),
                                     problem)
                  : std::nullopt;
        if (!sides && has_only_words)
          check_number_of_conditions(entries, *typed);
      }
      if (sides)
        complete_plain_problem(read, domain, *sides, problem, warnings);
      else
        complete_typed_problem(read, *typed, problem, warnings);
    }

    void read_source(const FunctionReader &read, Problem &problem)
    {
      if (read.entries.is("Problem/Source", "manufactured"))
      {
        if (problem.exact_solution.empty())
          read.entries.fail("Problem/Source",
                            "a manufactured source needs Problem/Exact solution.");
        problem.source = problem.manufactured_source(problem.exact_solution);
        // The equations that the program has added hold of themselves.
        for (unsigned int c = 0; c < problem.source_factors.size(); ++c)
          if (problem.source_factors[c].is_zero())
            problem.source[c] = 0;
        return;
      }
      std::vector<Expression> given = read("Problem/Source", problem.n_stated_unknowns());
      given.resize(problem.n_stated_unknowns());
      problem.source.assign(problem.n_unknowns(), 0);
      for (unsigned int c = 0; c < given.size(); ++c)
      {
        const unsigned int row = problem.rows_of_sources.empty() ? c : problem.rows_of_sources[c];
        problem.source[row] = given[c];
        if (!problem.source_factors.empty())
          problem.source[row] =
            read.checked((problem.source_factors[row] * given[c] + problem.free_terms[row])
                           .named(given[c].is_zero() ? "Problem/Equation" : "Problem/Source"));
      }
    }
  } // namespace

  void read_solution(const FunctionReader &read, Problem &problem, std::optional<TypedInput> &typed)
  {
    problem.exact_solution = read("Problem/Exact solution", problem.n_unknowns());
    problem.initial_value = read_initial_values(read, problem, typed);
    if (problem.initial_value.empty())
      problem.initial_value = problem.exact_solution;
    if (problem.initial_value.empty() && !problem.is_steady)
      read.entries.fail("Problem/Exact solution", "give this entry or Problem/Initial value.");
    problem.initial_value.resize(problem.n_unknowns());
  }

  std::vector<Expression> FunctionReader::operator()(const std::string &path,
                                                     const unsigned int count) const
  {
    std::vector<Expression> list = entries.column(path, symbols, count);
    for (Expression &function : list)
      function = checked(function);
    return list;
  }

  Expression FunctionReader::checked(const Expression &function) const
  {
    if (is_steady && function.depends_on(time_variable))
      entries.fail(function.name(), "in a steady problem it must not depend on t.");
    return watch_poles(function, box);
  }

  Problem read_problem(const EntryReader &entries, const unsigned int dim, const Domain &domain,
                       std::vector<std::string> &warnings)
  {
    Problem problem;
    problem.dim = dim;
    problem.initial_time = domain.initial_time;
    problem.has_total_degree = entries.choice("Discretization/Space", {"q", "p"}) == "p" && dim > 1;
    read_terms(entries, problem);
    std::optional<TypedInput> typed;
    if (TypedInput::is_needed(entries, problem, domain.box()))
      typed.emplace(entries, problem, domain.box());
    problem.is_steady = entries.flag("Problem/Steady") || (typed && !typed->has_rates());

    const FunctionReader read{entries, with_variables(entries.constants, dim, true), domain.box(),
                              problem.is_steady, true};
    read_solution(read, problem, typed);
    read_sides_and_scheme(read, domain, typed, problem, warnings);
    for (unsigned int face = 2 * dim; face < face_names.size(); ++face)
      if (!entries.is(path_of_side(face), "periodic") ||
          entries.has(path_of_side(face) + " traces"))
        warnings.push_back(path_of_side(face) + " is ignored, since Dimension is " +
                           std::to_string(dim) + ".");
    check_consistency(problem, domain);
    read_source(read, problem);
    return problem;
  }

  Problem read_constant_scheme(const EntryReader &entries, std::vector<std::string> &warnings)
  {
    Problem problem;
    problem.dim =
      entries.whole_number("Dimension", entries.expression("Dimension", entries.constants), 1, 3);
    problem.has_total_degree =
      entries.choice("Discretization/Space", {"q", "p"}) == "p" && problem.dim > 1;
    read_terms(entries, problem);
    problem.exact_solution = problem.initial_value = std::vector<Expression>(problem.n_unknowns());
    Domain domain;
    std::fill_n(domain.break_points.begin(), problem.dim, std::vector<Expression>{0, 1});

    std::optional<TypedInput> typed;
    if (TypedInput::is_needed(entries, problem, domain.box()))
      typed.emplace(entries, problem, domain.box());
    const FunctionReader read{entries, with_variables(entries.constants, problem.dim, true),
                              domain.box(), false, false};
    const auto require_constant_coefficients = [&] {
      for (const Expression &entry : problem.all_coefficients())
        if ((entry.nodes().back().variables & ~state_bit) != 0)
          entries.fail(problem.typed ? "Problem/Equation" : entry.name(),
                       "the Fourier analysis needs constant coefficients.");
    };
    require_constant_coefficients();
    read_sides_and_scheme(read, domain, typed, problem, warnings);
    require_constant_coefficients();
    if (!problem.has_constant_jacobian)
      throw InputError("The Fourier analysis needs a linear equation and a linear numerical flux.");
    problem.source.assign(problem.n_unknowns(), 0);
    survey(problem, domain, 0);
    return problem;
  }
} // namespace SuperLDG::internal
