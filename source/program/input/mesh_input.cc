#include "mesh_input.h"

#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  namespace
  {
    using List = std::vector<Expression>;

    /**
     * Adds it to the equations. Returns what is positive wherever the exact solution misses one.
     */
    List add_source(const FunctionReader &read, const List &exact, StrongForm &form)
    {
      List excesses;
      const std::string path = "Problem/Source";
      const bool is_manufactured = read.entries.is(path, "manufactured");
      if (is_manufactured && exact.empty())
        read.entries.fail(path, "a manufactured source needs Problem/Exact solution.");
      List given = is_manufactured ? List() : read(path, form.n_unknowns);
      given.resize(form.n_unknowns);
      for (unsigned int c = 0; c < form.n_unknowns; ++c)
      {
        FormEquation &equation = form.equations[c];
        equation.free_term = equation.free_term + equation.source_factor * given[c];
        if (exact.empty())
          continue;
        Expression misfit = equation.free_term, size = call("abs", {equation.free_term});
        for (const Summand &part : summands_of(form.notation, form.sum_of(equation)))
        {
          const Expression value =
            form.notation.with_functions(form.in_unknowns(part.factor * part.core), exact);
          misfit = misfit + value;
          size = size + call("abs", {value});
        }
        if (is_manufactured)
          equation.free_term = read.checked((equation.free_term - misfit).named(path));
        else
          excesses.push_back(call("abs", {misfit}) - Expression::decimal("1e-7") * size);
      }
      return excesses;
    }

    /** For StrongForm::typical_place. */
    std::map<unsigned int, Expression> place_in(const MeshSource &source,
                                                const unsigned int material)
    {
      std::map<unsigned int, Expression> place;
      place[number_of(variable_for(material_id))] = exact_number(static_cast<double>(material));
      for (unsigned int d = 0; d < source.dim; ++d)
        place[d] = exact_number(source.inner_points.at(material)[d]);
      return place;
    }

    void require_well_posed(const MeshSource &source, StrongForm form)
    {
      for (const auto &entry : source.inner_points)
      {
        form.typical_place = place_in(source, entry.first);
        PrincipalPart(form).require_well_posed();
      }
    }

    /** The items of Boundary/By id, by id. */
    std::map<unsigned int, std::vector<std::string>> conditions_by_id(const EntryReader &entries,
                                                                      const MeshSource &source)
    {
      const std::string path = "Boundary/By id";
      std::vector<std::string> known;
      for (const unsigned int id : source.boundary_ids)
        known.push_back(std::to_string(id));
      std::map<unsigned int, std::vector<std::string>> lists;
      std::vector<std::string> ids;
      for (std::string item : split_list(entries.text(path), ';'))
      {
        if (const std::size_t end = item.find_first_not_of("0123456789, ");
            end != std::string::npos && item[end] == ':')
        {
          ids = split_list(item.substr(0, end));
          item = trim(item.substr(end + 1));
        }
        if (ids.empty())
          entries.fail(path, "'" + abbreviate(item) +
                               "' needs its boundary id in front, as in 0: u = 1.");
        for (const std::string &id : ids)
        {
          if (std::count(known.begin(), known.end(), id) == 0)
            entries.fail(path, "the mesh has no boundary id " + abbreviate(id) + ". It has " +
                                 abbreviate(join(known, ", ")) + ".");
          lists[std::stoul(id)].push_back(item);
        }
      }
      for (const unsigned int id : source.boundary_ids)
        if (lists.count(id) == 0)
          entries.fail(path, "the mesh has the boundary id " + std::to_string(id) +
                               ", which has no condition. Give one, or write " +
                               std::to_string(id) + ": outflow.");
      return lists;
    }

    /** Reads the conditions of one id. */
    class SideReader
    {
    public:
      SideReader(const EntryReader &entries, const TypedInput &typed, MeshSystem &system,
                 const List &exact, const unsigned int id)
        : system(system)
        , exact(exact)
        , id(id)
        , place(entries.prefix("Boundary/By id") + " (" + std::to_string(id) + ")")
        , notation(typed.form.notation)
        , symbols(typed.symbols)
        , grammar(system.grammar_of_sides(symbols, exact))
      {}

      SideTraces read(const std::vector<std::string> &items,
                      std::vector<MeshStudy::SideCheck> &checks)
      {
        if (items.size() == 1 && items[0].find('=') == std::string::npos)
          return by_name(items[0]);
        const std::vector<Relation> conditions =
          system.parse_conditions(items, symbols, grammar, place);
        for (const auto &[left, right] : exact.empty() ? std::vector<Relation>() : conditions)
          checks.push_back(
            {id, on_exact(left), on_exact(right), notation.order_of(left - right) > 0});
        return system.traces_for(conditions, place);
      }

    private:
      Expression on_exact(const Expression &expression) const
      {
        return system.in_integrand(grammar.functions.at("exact")({expression}), place);
      }

      /**
       * NAME, NAME(value) or NAME(value, coefficient), for all unknowns. The value may be "exact".
       */
      SideTraces by_name(const std::string &item) const
      {
        const std::size_t open = std::min(item.find('('), item.size());
        const BoundaryCondition *const condition =
          boundary_registry().find(lower_case(trim(item.substr(0, open))));
        const std::vector<std::string> arguments =
          open < item.size() && item.back() == ')'
            ? split_list(item.substr(open + 1, item.size() - open - 2))
            : std::vector<std::string>();
        if (condition == nullptr || !condition->traces || (open < item.size() && arguments.empty()))
          throw InputError(
            place + ": '" + abbreviate(item) +
            "' is no condition such as u = 0, and no word such as dirichlet or outflow.");
        const bool has_right_count =
          condition->takes_coefficient ? arguments.size() == 2 : arguments.size() <= 1;
        if (!has_right_count)
          throw InputError(place + ": write " + condition->name +
                           (condition->takes_coefficient ? "(value, coefficient)." : "(value)."));
        const auto argument = [&](const std::size_t i) {
          return system.in_integrand(parse_expression(arguments[i], symbols, place, grammar),
                                     place);
        };
        const Expression coefficient = condition->takes_coefficient ? argument(1) : 0;
        const bool is_of_exact =
          condition->value_of && (arguments.empty() || arguments[0] == "exact");
        if (is_of_exact && exact.empty())
          throw InputError(place + ": without Problem/Exact solution, write " + condition->name +
                           "(value).");
        SideTraces traces(system.system.n_unknowns());
        const List solution = is_of_exact ? system.completed(exact) : List();
        for (unsigned int c = 0; c < traces.u.size(); ++c)
        {
          Expression value = arguments.empty() || is_of_exact ? 0 : argument(0), slope;
          for (unsigned int d = 0; d < notation.dim && is_of_exact; ++d)
            slope = slope + solution[c].derivative(d) * variable_for(Variable::normal, d);
          if (is_of_exact)
            value =
              condition->value_of({solution[c], slope, 0, coefficient, variable_for(face_width)});
          traces.apply(*condition, c, value, coefficient);
        }
        return traces;
      }

      MeshSystem &system;
      const List &exact;
      const unsigned int id;
      const std::string place;
      const Notation &notation;
      Symbols symbols;
      const Grammar grammar;
    };

    MeshFluxes read_mesh_fluxes(const EntryReader &entries)
    {
      const auto number = [&](const std::string &path, const double least) {
        Expression value = entries.expression(path, entries.constants);
        if (!(entries.number(path, value) >= least))
          entries.fail(path, "it must be at least " + general(least) + ".");
        return value;
      };
      Symbols of_penalty = entries.constants;
      of_penalty.emplace("h", variable_for(face_width));
      of_penalty.emplace("k", variable_for(degree_of_space));
      const std::string path = "Discretization/Penalty";
      const Expression penalty = entries.expression(path, of_penalty);
      std::map<unsigned int, Expression> ones;
      for (const unsigned int variable : penalty.state_variables())
        ones[variable] = 1;
      if (entries.number(path, penalty.substitute(ones)) < 0)
        entries.fail(path, "a negative one makes the scheme unstable.");
      return {constant_value<double>(number("Discretization/Flux weight", 0)),
              number("Discretization/Upwind weight", 0.5), 1, penalty,
              lower_case(entries.text("Discretization/Numerical flux"))};
    }

    void read_initial_rates(const FunctionReader &read, StrongForm &form, MeshSystem &system,
                            MeshStudy &study)
    {
      const std::string path = "Problem/Initial rate";
      std::vector<unsigned int> second_order;
      for (unsigned int c = 0; c < form.n_unknowns; ++c)
        if (form.order_in_time(c) == 2)
          second_order.push_back(c);
      if (read.entries.has(path) && second_order.empty())
        read.entries.fail(path, "the equation has no second derivative in time.");
      if (!read.entries.has(path) && !second_order.empty() && study.exact_solution.empty())
        read.entries.fail(path, "an equation with u_tt needs this entry, or an exact solution.");
      const List rates = read(path, second_order.size());
      for (std::size_t i = 0; i < second_order.size(); ++i)
      {
        const unsigned int rate = system.rows[second_order[i]];
        study.initial_value[rate] =
          rates.empty() ? study.exact_solution[rate] : system.in_integrand(rates[i], path);
      }
    }
  } // namespace

  std::shared_ptr<const MeshStudy> read_mesh_study(const Parameters &parameters,
                                                   const std::shared_ptr<const MeshSource> &source,
                                                   const Domain &domain, Problem &problem,
                                                   Quantities &quantities)
  {
    const EntryReader plain(parameters);
    EntryReader entries(parameters);
    entries.constants.emplace("material", variable_for(material_id));
    std::optional<TypedInput> typed;
    read_terms(entries, problem);
    StrongForm &form = typed.emplace(entries, problem, domain.box()).form;
    problem.is_steady = plain.flag("Problem/Steady") || !typed->has_rates();
    const FunctionReader read{entries, with_variables(entries.constants, problem.dim, true),
                              domain.box(), problem.is_steady, true};
    read_solution(read, problem, typed);
    const List &exact = problem.exact_solution;
    form.typical_solution = exact.empty() ? problem.initial_value : exact;
    form.typical_place = place_in(*source, source->inner_points.begin()->first);
    form.choose_signs();
    if (problem.is_steady)
      form.drop_rates();
    else
      require_well_posed(*source, form);
    const List excesses = add_source(read, exact, form);

    const std::string place = entries.prefix("Problem/Equation");
    MeshSystem system(form, place);
    const auto study = std::make_shared<MeshStudy>();
    study->source = source;
    study->n_stated = form.n_unknowns;
    study->is_steady = problem.is_steady;
    study->initial_time = constant_value<double>(domain.initial_time);
    study->final_time =
      problem.is_steady ? study->initial_time : constant_value<double>(domain.final_time);
    study->initial_value = system.completed(problem.initial_value);
    study->exact_solution = exact.empty() ? List() : system.completed(exact);
    read_initial_rates(read, form, system, *study);

    std::map<unsigned int, SideTraces> sides;
    for (const auto &[id, items] : conditions_by_id(entries, *source))
    {
      sides[id] = SideReader(entries, *typed, system, exact, id).read(items, study->side_checks);
      sides[id].name = "'" + abbreviate(join(items, "; ")) + "'";
    }
    const LeadingPart leading = PrincipalPart(form).leading_part(List(form.n_unknowns, 1));
    const bool is_guarded = !leading.diffusions.empty();
    study->form = ldg_form(is_guarded ? system.system.with_moving_fronts() : system.system,
                           read_mesh_fluxes(plain), sides);
    study->form.requirements = system.requirements();
    for (const Expression &excess : excesses)
      study->form.requirements.push_back(
        {system.in_integrand(excess, place),
         "Problem/Exact solution does not meet the equation at ",
         ". For the source that it needs, set Problem/Source = manufactured."});
    read_mesh_quantities(entries, *typed, system, problem, *study, quantities);

    problem.source.clear(); // the free terms, undivided
    for (unsigned int c = 0; c < form.n_unknowns; ++c)
      problem.source.push_back(form.equations[c].free_term);
    problem.set_typed({"LDG with alternating traces, upwinding, and the penalty nu/h except "
                       "between matching boxes"},
                      leading);
    foresee_shock(problem, source->region(study->initial_time, study->final_time));
    study->guards = AdmissibleStates(problem);
    return study;
  }
} // namespace SuperLDG::internal
