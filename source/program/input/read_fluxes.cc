#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/program/input/read_problem.h>

namespace SuperLDG::internal
{
  namespace
  {
    NumericalFlux read_own_flux(const EntryReader &entries, const std::string &path,
                                const Problem &problem)
    {
      const unsigned int m = problem.n_unknowns();
      Symbols symbols = with_variables(entries.constants, problem.dim, true);
      for (unsigned int c = 0; c < m; ++c)
      {
        const bool is_unnamed = m == 1 && !entries.was_set("Problem/Unknowns");
        const std::string name = is_unnamed ? "u" : problem.unknowns[c];
        symbols.emplace(name + "_left", variable_for(Variable::left, c));
        symbols.emplace(name + "_right", variable_for(Variable::right, c));
      }
      if (const std::string word = entries.text(path);
          word.find("_left") == std::string::npos && word.find("_right") == std::string::npos)
        entries.fail(path, "'" + abbreviate(word) + "' is not one of " +
                             join(numerical_flux_registry().names(), ", ") +
                             ", nor an expression in " + problem.unknowns[0] + "_left and " +
                             problem.unknowns[0] + "_right.");
      const std::vector<std::vector<Expression>> rows = entries.table(path, symbols);
      if (rows.size() != m ||
          std::any_of(rows.begin(), rows.end(), [&](const std::vector<Expression> &row) {
            return row.size() != 1 && row.size() != problem.dim;
          }))
        entries.fail(path, "it needs a row for each unknown, between ';', with one expression or "
                           "one for each direction.");
      return {"own", [rows](const FaceStates &face) {
                std::map<unsigned int, Expression> states;
                for (unsigned int c = 0; c < rows.size(); ++c)
                {
                  states[Variable{Variable::left, c}.number()] = face.left[c];
                  states[Variable{Variable::right, c}.number()] = face.right[c];
                }
                std::vector<Expression> traces(rows.size());
                std::transform(rows.begin(), rows.end(), traces.begin(),
                               [&](const std::vector<Expression> &row) {
                                 return row[face.direction % row.size()].substitute(states);
                               });
                return traces;
              }};
    }
  } // namespace

  std::vector<Expression> read_weights(const EntryReader &entries, const std::string &path,
                                       const unsigned int dim)
  {
    std::vector<Expression> weights = entries.expressions(path, entries.constants);
    if (weights.size() != 1 && weights.size() != dim)
      entries.fail(path, "give one weight, or one for each direction.");
    for (Expression &weight : weights)
    {
      entries.number(path, weight);
      weight = with_whole_value(weight);
    }
    weights.resize(dim, Expression(weights[0]));
    return weights;
  }

  void read_fluxes(const EntryReader &entries, Problem &problem, std::vector<std::string> &warnings)
  {
    const std::vector<Expression> weights =
      read_weights(entries, "Discretization/Flux weight", problem.dim);
    const std::vector<Expression> upwind_weights =
      read_weights(entries, "Discretization/Upwind weight", problem.dim);
    const auto geometry = [](const Geometry which) { return variable_for(which); };
    Symbols symbols = entries.constants;
    symbols.emplace("h", call("min", {geometry(left_width), geometry(right_width)}));
    symbols.emplace("k", geometry(degree_of_space));
    const Expression penalty =
      with_whole_value(entries.expression("Discretization/Penalty", symbols));

    const bool has_higher_terms = !problem.traits.is_of_first_order();
    const auto unless_ignored = [&](const Expression &weight, const bool is_used,
                                    const std::string &why) -> Expression {
      if (const std::string warning = weight.name() + " is ignored, since " + why + ".";
          !is_used && !weight.is_one() &&
          std::count(warnings.begin(), warnings.end(), warning) == 0)
        warnings.push_back(warning);
      return is_used ? weight : 1;
    };
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      AlternatingFlux &flux = problem.traces.flux[d];
      flux = {Side::left, unless_ignored(weights[d], has_higher_terms, "there is no diffusion"),
              unless_ignored(upwind_weights[d], problem.traits.has_convection(),
                             "Problem/Convection is 0"),
              penalty};
      if (constant_value<DoubleDouble>(with_whole_value(2 * flux.upwind_weight - 1)) < 0)
        entries.fail("Discretization/Upwind weight",
                     "below 1/2 the flux leans downwind, which makes the scheme unstable.");
    }

    const std::string path = "Discretization/Numerical flux";
    const std::string name =
      numerical_flux_for(lower_case(entries.text(path)), problem.n_unknowns());
    const NumericalFlux *const known = numerical_flux_registry().find(name);
    problem.traces.numerical_flux =
      known != nullptr ? *known : read_own_flux(entries, path, problem);
    if (!entries.is(path, "auto") && !problem.traits.has_flux())
      warnings.push_back(path + " is ignored, since Problem/Convective flux is 0.");
  }

  void choose_flux_sides(const EntryReader &entries, const Domain &domain, Problem &problem)
  {
    const std::string path = "Discretization/Flux";
    const std::vector<std::string> given = entries.choices(path, {"auto", "left", "right"});
    if (given.size() != 1 && given.size() != problem.dim)
      entries.fail(path, "give one side, or one for each direction.");
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const std::string &choice = given[given.size() == 1 ? 0 : d];
      const auto [least, greatest] = range_of_speeds(problem, domain, d);
      const bool has_one_direction = (least < 0) != (greatest > 0);
      const bool suits_right = has_one_direction
                                 ? least < 0
                                 : problem.traces.boundary[2 * d].is("neumann") &&
                                     problem.traces.boundary[2 * d + 1].is("dirichlet");
      if (choice != "auto" && has_one_direction && (choice == "right") != suits_right &&
          problem.traits.is_of_first_order())
        entries.fail(path, "without diffusion the only trace is the upwind one, which is not " +
                             choice + ".");
      const bool takes_right = choice == "auto" ? suits_right : choice == "right";
      problem.traces.flux[d].side = takes_right ? Side::right : Side::left;
    }
  }

  void check_consistency(const Problem &problem, const Domain &domain)
  {
    const std::vector<Expression> &u = problem.equation.unknowns();
    const Box box = domain.box();
    for (unsigned int d = 0;
         d < problem.dim && problem.traits.has_flux() &&
         numerical_flux_registry().find(problem.traces.numerical_flux.name) == nullptr;
         ++d)
    {
      const std::vector<Expression> &flux = problem.traits.flux[d].entries;
      const std::vector<Expression> traces =
        problem.traces.numerical_flux.trace({u, u, flux, u, d});
      for (std::size_t c = 0; c < flux.size(); ++c)
      {
        Evaluator<DoubleDouble> exact(problem.on_solution(flux[c])),
          numerical(problem.on_solution(traces[c]));
        constexpr std::array<double, 4> without_pattern = {{0.137, 0.419, 0.653, 0.911}};
        for (const double fraction : without_pattern)
        {
          std::array<DoubleDouble, 4> point, elsewhere;
          for (unsigned int v = 0; v < 4; ++v)
          {
            point[v] = box[v].first + (box[v].second - box[v].first) * std::pow(fraction, v + 1);
            elsewhere[v] = (point[v] + box[v].second) / 2;
          }
          constexpr double round_off = 1e-20; // relative, with room for cancellation in 30 digits
          if (magnitude(exact(point) - numerical(point)) >
              round_off * (magnitude(exact(point)) + magnitude(exact(elsewhere))))
            throw InputError(
              "Discretization/Numerical flux is not consistent: for equal states it gives " +
              general(numerical(point).hi) + " where Problem/Convective flux is " +
              general(exact(point).hi) + ".");
        }
      }
    }
  }
} // namespace SuperLDG::internal
