#include <superldg/base/text.h>
#include <superldg/input/read_problem.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Reads functions of the place and the time, with a watch on their poles. */
    struct FunctionReader
    {
      std::vector<Expression> operator()(const std::string &path, const unsigned int count) const
      {
        std::vector<Expression> list = entries.column(path, symbols, count);
        for (Expression &function : list)
          function = checked(function);
        return list;
      }

      Expression checked(const Expression &function) const
      {
        if (is_steady && function.depends_on(time_variable))
          entries.fail(function.name(), "in a steady problem it must not depend on t.");
        return watch_poles(function, box);
      }

      const EntryReader &entries;
      Symbols symbols;
      Box box;
      bool is_steady;
    };

    void read_solution(const FunctionReader &read, Problem &problem)
    {
      problem.exact_solution = read("Problem/Exact solution", problem.n_unknowns());
      problem.initial_value = read("Problem/Initial value", problem.n_unknowns());
      if (problem.initial_value.empty())
        problem.initial_value = problem.exact_solution;
      if (problem.initial_value.empty() && !problem.is_steady)
        read.entries.fail("Problem/Exact solution", "give this entry or Problem/Initial value.");
      problem.initial_value.resize(problem.n_unknowns());
    }

    const BoundaryCondition *read_condition(const EntryReader &entries, const Problem &problem,
                                            const Domain &domain, const unsigned int face)
    {
      const std::vector<std::string> names = boundary_registry().names();
      const std::string path = std::string("Boundary/") + face_names[face],
                        across = std::string("Boundary/") + face_names[face ^ 1U];
      const BoundaryCondition *const condition =
        boundary_registry().find(entries.choice(path, names));
      const bool is_periodic = condition->name == "periodic";
      if (is_periodic && entries.choice(across, names) == "periodic")
        return condition;

      const bool is_first_order =
                   problem.has_only({"Convection", "Reaction", "Convective flux", "Production"}),
                 is_inflow = has_inflow(problem, domain, face);
      // A nonlinear flow may turn, so there a dirichlet end keeps its value.
      if (is_first_order && !is_inflow && !(is_periodic && entries.was_set(path)) &&
          !(problem.has("Convective flux") && condition->name == "dirichlet"))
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

    void read_boundary(const FunctionReader &read, const Domain &domain, const unsigned int face,
                       Problem &problem, std::vector<std::string> &warnings)
    {
      const std::string path = std::string("Boundary/") + face_names[face];
      Boundary &side = problem.traces.boundary[face];
      side.condition = read_condition(read.entries, problem, domain, face);
      const auto warn = [&](const std::string &entry) {
        warnings.push_back(entry + " is ignored, since that side is " +
                           (side.is("outflow") ? "an outflow boundary" : side.condition->name) +
                           ".");
      };

      const std::vector<Expression> coefficient = read(path + " coefficient", 1);
      if (side.condition->takes_coefficient && coefficient.empty())
        read.entries.fail(path + " coefficient",
                          "a " + side.condition->name + " side needs this entry.");
      if (side.condition->takes_coefficient)
        side.coefficient = coefficient[0];
      else if (!coefficient.empty())
        warn(path + " coefficient");

      side.value = read(path + " value", problem.n_unknowns());
      if (!side.takes_value() && !std::exchange(side.value, {}).empty())
        warn(path + " value");
      if (side.takes_value() && side.value.empty() && problem.exact_solution.empty())
        read.entries.fail(path + " value", "without an exact solution this entry is required.");
      if (side.value.empty())
        side.value = problem.boundary_value_of(problem.exact_solution, face);
    }
  } // namespace

  Problem read_problem(const EntryReader &entries, const unsigned int dim, const Domain &domain,
                       std::vector<std::string> &warnings)
  {
    Problem problem;
    problem.dim = dim;
    problem.initial_time = domain.initial_time;
    problem.is_steady = entries.flag("Problem/Steady");
    const FunctionReader read{entries, with_variables(entries.constants, dim, true), domain.box(),
                              problem.is_steady};
    read_terms(entries, problem);
    for (auto &term : problem.coefficients)
      for (ExpressionMatrix &part : term.second)
        for (Expression &entry : part.entries)
          entry = read.checked(entry);
    read_solution(read, problem);
    for (unsigned int face = 0; face < face_names.size(); ++face)
      if (face < 2 * dim)
        read_boundary(read, domain, face, problem, warnings);
      else if (const std::string path = std::string("Boundary/") + face_names[face];
               !entries.is(path, "periodic"))
        warnings.push_back(path + " is ignored, since Dimension is " + std::to_string(dim) + ".");
    read_fluxes(entries, problem, warnings);
    choose_flux_sides(entries, domain, problem);
    problem.build();
    check_consistency(problem, domain);

    if (!entries.is("Problem/Source", "manufactured"))
      problem.source = read("Problem/Source", problem.n_unknowns());
    else if (!problem.exact_solution.empty())
      problem.source = problem.manufactured_source(problem.exact_solution);
    else
      entries.fail("Problem/Source", "a manufactured source needs Problem/Exact solution.");
    problem.source.resize(problem.n_unknowns());
    return problem;
  }

  Problem read_constant_scheme(const EntryReader &entries, std::vector<std::string> &warnings)
  {
    Problem problem;
    problem.dim =
      entries.whole_number("Dimension", entries.expression("Dimension", entries.constants), 1, 3);
    read_terms(entries, problem);
    problem.source = problem.initial_value = std::vector<Expression>(problem.n_unknowns());
    for (const auto &term : problem.coefficients)
      for (const ExpressionMatrix &part : term.second)
        for (const Expression &entry : part.entries)
          if ((entry.nodes().back().variables & ~state_bit) != 0)
            entries.fail(entry.name(), "the Fourier analysis needs constant coefficients.");
    Domain domain;
    std::fill_n(domain.break_points.begin(), problem.dim, std::vector<Expression>{0, 1});
    read_fluxes(entries, problem, warnings);
    problem.build();
    if (!problem.is_fixed)
      throw InputError("The Fourier analysis needs a linear equation and a linear numerical flux.");
    choose_flux_sides(entries, domain, problem);
    problem.build();
    survey(problem, domain, 0);
    return problem;
  }
} // namespace SuperLDG::internal
