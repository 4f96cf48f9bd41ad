#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/form/strong/principal_part.h>
#include <superldg/schemes/any_mesh/mesh_system.h>
#include <superldg/simulation/any_mesh/mesh_study.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Adds it to the equations. Returns what is positive where the exact solution misses one. */
    std::vector<Expression> add_source(Statement &statement)
    {
      const Expression round_off = Expression::decimal("1e-7");
      StrongForm &form = statement.form;
      std::vector<Expression> excesses;
      for (unsigned int c = 0; c < form.n_unknowns; ++c)
      {
        FormEquation &equation = form.equations[c];
        equation.free_term = equation.free_term + equation.source_factor * statement.source[c];
        if (statement.exact_solution.empty())
          continue;
        Expression misfit = equation.free_term, size = call("abs", {equation.free_term});
        for (const Summand &part : summands_of(form.notation, form.sum_of(equation)))
        {
          const Expression value = statement.on_exact(part.factor * part.core);
          misfit = misfit + value;
          size = size + call("abs", {value});
        }
        if (statement.manufactures_source)
          equation.free_term = statement.checked(
            (equation.free_term - with_typical_scalars(misfit)).named("Problem/Source"));
        else
          excesses.push_back(with_typical_scalars(call("abs", {misfit}) - round_off * size));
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

    /** Frees the equation of poles, gives it its sign, and drops the rates of a steady problem. */
    void normalize_on(const MeshSource &source, Statement &statement)
    {
      StrongForm &form = statement.form;
      form.periodic.fill(false);
      form.remove_poles(); // as on an axis, which is an end of the box around the mesh
      form.typical_place = place_in(source, source.inner_points.begin()->first);
      statement.sort_equations();
      form.choose_signs();
      if (statement.is_steady)
        return form.drop_rates();
      StrongForm in_material = form;
      for (const auto &entry : source.inner_points)
      {
        in_material.typical_place = place_in(source, entry.first);
        PrincipalPart(in_material).require_well_posed();
      }
    }
  } // namespace

  MeshStudy::MeshStudy(Statement &statement, std::shared_ptr<const MeshSource> mesh)
    : source(std::move(mesh))
    , problem(statement)
    , initial_time(constant_value<double>(problem.domain.initial_time))
    , final_time(constant_value<double>(problem.domain.final_time))
  {
    StrongForm &strong = statement.form;
    normalize_on(*source, statement);
    const std::vector<Expression> excesses = add_source(statement);
    const std::string place = statement.place_of("Problem/Equation");
    MeshSystem system(strong, place);

    const std::vector<Expression> &exact = statement.exact_solution;
    initial_value = system.completed(statement.initial_value);
    if (!exact.empty())
      exact_solution = system.completed(exact);
    for (unsigned int c = 0; c < strong.n_unknowns; ++c)
    {
      problem.source[c] = strong.equations[c].free_term;
      if (const unsigned int rate = system.rows[c]; strong.order_in_time(c) == 2)
        initial_value[rate] =
          statement.initial_rate.empty() ? exact_solution[rate] : statement.initial_rate[c];
    }

    std::map<unsigned int, SideTraces> sides;
    for (const auto &[id, side] : statement.sides)
    {
      sides[id] = system.traces_for(side, exact);
      for (const auto &[left, right] : exact.empty() ? std::vector<Relation>() : side.relations)
        side_checks.push_back({id, with_typical_scalars(statement.on_exact(left)),
                               with_typical_scalars(statement.on_exact(right)),
                               strong.notation.order_of(left - right) > 0});
    }

    for (unsigned int i = 0; i < statement.interfaces.size(); ++i)
    {
      const std::array<SideTraces, 2> traces = system.traces_for(statement.interfaces[i]);
      sides.insert({{side_of_interface(i, 0), traces[0]}, {side_of_interface(i, 1), traces[1]}});
    }
    for (Functional &functional : problem.border.functionals)
      functional.argument = system.in_integrand(functional.argument, place);
    problem.traits.has_other_terms = true; // no theorem of the boxes applies
    problem.traits.theory = TermTheory::energy_estimate;
    PrincipalPart(strong).describe(problem.traits, std::vector<Expression>(strong.n_unknowns, 1));
    problem.scheme = {
      false,
      "LDG with alternating traces, upwinding, and the penalty nu/h except between matching boxes"};
    problem.measures_gradient = true; // of each unknown that diffuses
    for (const FieldId &id : problem.fields())
      problem.measured_fields.push_back(
        {problem.name_of(id), id, false, id.component == solution_component ? 0U : 1U});
    problem.survey.shock = foreseen_shock(problem, source->region(initial_time, final_time));

    const AlternatingFlux &flux = statement.fluxes[0];
    const MeshFluxes fluxes{constant_value<double>(flux.weight), flux.upwind_weight, 1,
                            flux.penalty,
                            statement.numerical_flux ? statement.numerical_flux->name : "auto"};
    const bool is_guarded = !problem.traits.leading.diffusions.empty();
    form = ldg_form(is_guarded ? system.system.with_moving_fronts() : system.system, fluxes, sides);
    form.requirements = system.requirements();
    for (const Expression &excess : excesses)
      form.requirements.push_back(
        {excess, "Problem/Exact solution does not meet the equation at ",
         ". For the source that it needs, set Problem/Source = manufactured."});
    constexpr double bulge =
      1e-3; // of the span, by which a curved cell may pass the end of a table
    for (const TableCall &call : problem.table_calls)
      if (!call.follows_solution() && (call.argument.nodes().back().variables & space_bits) != 0 &&
          !uses_parameters(call.argument))
        (call.side ? form.sides.at(*call.side).requirements : form.requirements)
          .push_back({call.excess(bulge), call.argument.name() + ": the point ",
                      " lies outside " + call.describe() + "."});
    problem.border.arrange(form.parts(), problem.domain.initial_time, place);
    problem.has_constant_jacobian = form.has_constant_jacobian() && problem.border.is_empty();
  }
} // namespace SuperLDG::internal
