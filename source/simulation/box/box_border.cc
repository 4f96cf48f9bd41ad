#include <superldg/base/text.h>
#include <superldg/simulation/box/box_border.h>

#include <deque>

namespace SuperLDG::internal
{
  namespace
  {
    /** Evaluates one functional on the fields of a scheme. */
    template <typename Number>
    class Probe
    {
    public:
      Probe(const BoxEvolution<Number> &system, const Functional &functional)
        : system(system)
        , space(system.space)
        , functional(functional)
        , place(functional.place)
        , cells_in_order(space.cells_in_order())
        , direction(functional.boundary_id ? direction_of(*functional.boundary_id) : 0)
      {}

      Number value(const Number &time, const FieldValues<Number> &values)
      {
        if (functional.kind == Functional::Kind::at)
          return at_point(time, values);
        const Grid &grid = *space.grid;
        const int face = functional.boundary_id ? static_cast<int>(*functional.boundary_id) : -1;
        if (!points)
          set_up(face < 0 ? functional.argument : functional.traces[direction].boundary[face % 2]);
        Number sum = 0;
        std::vector<Number> moments(grid.dofs_per_cell);
        for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
        {
          if (face >= 0 && !grid.cells[cell].at_boundary[face])
            continue;
          sample(cell, face, time, values);
          std::fill(moments.begin(), moments.end(), Number(0));
          points->test(cell, face < 0 ? source_part : upper_boundary_part, samples[0].data(),
                       moments.data());
          sum += moments[0] * space.volume(cell);
        }
        return sum;
      }

    private:
      /** With a rule that is exact for a polynomial, and else reaches the working precision on a
       * resolved field. */
      void set_up(const Expression &integrand)
      {
        const Grid &grid = *space.grid;
        const Expression scaled =
          system.problem.equation.in_scaled_fields(integrand, system.problem.survey.scales.units);
        WeakTerm term{0, direction, 0, functional.kind == Functional::Kind::at ? 0 : scaled};
        if (functional.kind == Functional::Kind::at) // a switch at the point is seen from each side
          term.trace = {{scaled, scaled}};
        term.typical_values = system.scheme.equation.terms().empty()
                                ? std::vector<Expression>()
                                : system.scheme.equation.terms()[0].typical_values;
        const unsigned int ample =
          2 * grid.degree + 4 + (grid.dim == 1 ? Precision<Number>::digits / 2 : 0);
        points.emplace(space, term, system.initial_time,
                       exact_number_of_points(term, grid).value_or(ample));
        evaluator.emplace(with_scalar_variables(scaled));
      }

      void sample(const std::size_t cell, const int face, const Number &time,
                  const FieldValues<Number> &values)
      {
        clear(*evaluator, positions);
        points->append(cell, face < 0 ? std::nullopt : std::optional(side_of(face)), values,
                       *evaluator, positions);
        evaluator->evaluate(positions, time, samples);
      }

      Number at_point(const Number &time, const FieldValues<Number> &values)
      {
        if (const std::vector<Number> coordinates = place(time, system.scheme.scalars);
            coordinates != point)
          move_to(coordinates);
        if (!location)
          return std::nan("");
        sample(cells_in_order[location->cell], location->face, time, values);
        return samples[0][0];
      }

      void move_to(const std::vector<Number> &coordinates)
      {
        std::array<Number, 3> whole{};
        std::copy(coordinates.begin(), coordinates.end(), whole.begin());
        location = space.locate(whole, true);
        if (!location && point.empty())
          throw InputError("The point of " + functional.mark.name + " lies outside the domain.");
        point = coordinates;
        if (!location)
          return;
        const int face = location->face;
        direction = face < 0 ? 0 : direction_of(face);
        const WeakTrace &trace = functional.traces[direction];
        const bool is_at_side =
          face >= 0 && space.grid->cells[cells_in_order[location->cell]].at_boundary[face];
        if (const std::pair kind(face, is_at_side); !points || kind != kind_of_point)
        {
          kind_of_point = kind;
          set_up(face < 0 ? functional.argument
                          : (is_at_side ? trace.boundary[face % 2] : trace.trace[1]));
        }
        points->move_to(location->unit_point);
      }

      const BoxEvolution<Number> &system;
      const Space<Number> &space;
      const Functional &functional;
      const ScalarFunctions<Number> place;
      const std::vector<std::size_t> cells_in_order;
      unsigned int direction;

      std::vector<Number> point; ///< Of at(), when it was last located.
      std::optional<typename Space<Number>::Location> location;
      std::pair<int, bool> kind_of_point; ///< Its face, and whether that is a side.

      std::optional<TermPoints<Number>> points;
      std::optional<Evaluator<Number>> evaluator;
      TensorPoints<Number> positions;
      Samples<Number> samples;
    };

    /** The functionals with their traces, and the terms of the auxiliary fields. */
    std::vector<Expression> parts_behind_functionals(const Problem &problem)
    {
      std::vector<Expression> parts;
      for (const Functional &functional : problem.border.functionals)
      {
        parts.push_back(functional.argument);
        append_range(parts, functional.place);
        for (const WeakTrace &trace : functional.kind == Functional::Kind::integral
                                        ? std::vector<WeakTrace>()
                                        : functional.traces)
          parts.insert(parts.end(), {trace.trace[1], trace.boundary[0], trace.boundary[1]});
      }
      for (const WeakTerm &term : problem.equation.terms())
        if (term.target >= problem.n_unknowns() && !problem.border.functionals.empty())
          append_range(parts, term.parts());
      return parts;
    }
  } // namespace

  template <typename Number>
  BorderedFields<Number> bordered_fields_of(const BoxEvolution<Number> &system)
  {
    const Problem &problem = system.problem;
    const std::vector<bool> &is_algebraic = problem.equation.is_algebraic;
    std::vector<Expression> inputs = parts_behind_functionals(problem);
    const auto is_solved_for = [&, m = problem.n_unknowns()](const Variable &field) {
      return field.kind != Variable::datum && field.index < 2 * is_algebraic.size() &&
             (field.index >= m || is_algebraic[field.index]);
    };
    const bool needs_solve = any_of(
      inputs, [&](const Expression &part) { return any_of(fields_in(part), is_solved_for); });
    for (const WeakTerm &term : needs_solve ? problem.equation.terms() : std::vector<WeakTerm>())
      append_range(inputs, term.parts());

    const auto probes = std::make_shared<std::deque<Probe<Number>>>();
    for (const Functional &functional : problem.border.functionals)
      probes->emplace_back(system, functional);
    const auto functionals = [&system, probes, needs_solve](const Number &time,
                                                            const std::vector<Number> &u,
                                                            const std::vector<Number> &data) {
      std::vector<Number> auxiliary, list;
      const std::vector<Number> solved =
        needs_solve ? system.inputs_for(time, u, data) : std::vector<Number>();
      const FieldValues<Number> values =
        system.scheme.fields(time, needs_solve ? solved : u, data, auxiliary);
      for (Probe<Number> &probe : *probes)
        list.push_back(probe.value(time, values));
      return list;
    };
    return {system, [&system](const std::vector<Number> &slots) { system.scheme.scalars = slots; },
            functionals, inputs, [&system] { return system.natural_rate(); }};
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(bordered_fields_of<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
