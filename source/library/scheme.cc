#include <superldg/base/text.h>
#include <superldg/expression/parser.h>
#include <superldg/form/problem/inflow.h>
#include <superldg/library/adapters.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/lowering.h>

namespace SuperLDG
{
  // This many decimals give every double of ordinary size exactly.
  Formula::Formula(const double value)
    : expression(internal::scientific(value, 120))
  {
    if (!std::isfinite(value))
      throw InputError("A Formula must be a finite number.");
  }

  Formula::Formula(const int value)
    : expression(std::to_string(value))
  {}

  Formula::Formula(const char *expression)
    : expression(expression)
  {}

  Formula::Formula(std::string expression)
    : expression(std::move(expression))
  {}

  namespace internal
  {
    namespace
    {
      void check_boundaries(const Problem &problem, const Grid &grid)
      {
        for (unsigned int face = 0; face < 2 * grid.dim; ++face)
        {
          const bool is_here = any_of(grid.boundary_faces, [face](const BoundaryFace &boundary) {
            return boundary.face == face;
          });
          const bool has_boundary = grid.communicator->max(is_here ? 1 : 0) > 0;
          const std::string name = "Scheme::boundary[" + std::to_string(face) + "]";
          if (has_boundary && problem.side(face).is_periodic())
            refuse_periodic_boundary(face);
          if (!has_boundary && !problem.side(face).is_periodic())
            throw InputError(name + " is not periodic, but the mesh is periodic there.");
          if (problem.side(face).is("outflow") && problem.has_diffusion())
            throw InputError(name +
                             " is outflow, but with diffusion it must be dirichlet or neumann.");
        }
      }

      /** The Gauss points of the boundary faces with this number, just inside their cells. */
      template <typename Number>
      std::vector<std::array<double, 3>> places_on(const Space<Number> &space,
                                                   const unsigned int face)
      {
        const unsigned int dim = space.grid->dim;
        TensorPoints<Number> unit_points =
          tensor_points(dim, gauss_rule<Number>(space.grid->degree + 4).points);
        unit_points[direction_of(face)] = {Number(face % 2)};
        const std::size_t n_points =
          unit_points[0].size() * unit_points[1].size() * unit_points[2].size();
        std::vector<std::array<double, 3>> places;
        for (const auto &[cell, own_face] : space.grid->boundary_faces)
          for (std::size_t i = 0; i < n_points && own_face == face; ++i)
          {
            std::array<double, 3> &place = places.emplace_back();
            for (std::size_t d = 0, rest = i; d < dim; rest /= unit_points[d++].size())
              place[d] = to_double(
                inner_position(space, cell, d, unit_points[d][rest % unit_points[d].size()]));
          }
        return places;
      }

      /** On the faces themselves, which need not lie on the bounding box. */
      template <typename Number>
      void require_values_at_inflows(const Problem &problem, const Space<Number> &space)
      {
        for (unsigned int face = 0; face < 2 * problem.dim && !problem.has_diffusion(); ++face)
        {
          if (problem.side(face).is("dirichlet"))
            continue;
          if (const auto place = first_inflow(problem, face, places_on(space, face)))
            throw InputError("Scheme::boundary[" + std::to_string(face) +
                             "] is an inflow boundary without diffusion near " + *place +
                             ", so it must be dirichlet.");
        }
      }
    } // namespace

    std::string condition_of(const BoundaryType type)
    {
      return std::array<const char *, 4>{{"periodic", "dirichlet", "neumann", "outflow"}}.at(
        static_cast<std::size_t>(type));
    }

    void refuse_periodic_boundary(const unsigned int face)
    {
      throw InputError("Scheme::boundary[" + std::to_string(face) +
                       "] is periodic, but the mesh has a boundary there. Call "
                       "Triangulation::add_periodicity(), or choose another type.");
    }

    template <typename Number>
    Domain domain_of(const Space<Number> &space)
    {
      Domain domain;
      for (unsigned int d = 0; d < space.grid->dim; ++d)
      {
        std::vector<Float100> nodes;
        for (const auto &[lower, width] : space.axes[d])
          nodes.insert(nodes.end(), {widen(lower), widen(lower + width)});
        for (const bool upper : {false, true})
        {
          const auto extreme = [upper](const std::vector<Float100> &list) {
            return upper ? *std::max_element(list.begin(), list.end())
                         : *std::min_element(list.begin(), list.end());
          };
          std::vector<Float100> of_processes;
          for (const std::string &text :
               space.grid->communicator->all_gather(nodes.empty() ? "" : full_text(extreme(nodes))))
            if (!text.empty())
              of_processes.emplace_back(text);
          domain.break_points[d].push_back(Expression::decimal(full_text(extreme(of_processes))));
        }
      }
      return domain;
    }

    template <typename Number>
    Problem problem_of(const Scheme &scheme, const Space<Number> &space, const Reach reach,
                       const Formula *exact_solution, const bool with_gradient)
    {
      const unsigned int dim = space.grid->dim;
      Statement statement(dim, {"u"}, domain_of(space));
      const auto read = [&](const Formula &formula, const std::string &name, const bool with_time) {
        const Symbols symbols = with_variables({}, dim, with_time);
        return statement.checked(with_whole_value(parse_expression(formula.text(), symbols, name)));
      };
      std::map<std::string, Coefficient> terms;
      const auto add = [&](const std::string &term, const Formula &formula,
                           const std::string &name) {
        terms[term].push_back(ExpressionMatrix::diagonal(1, read(formula, name, false)));
      };
      add("Diffusion", scheme.diffusion, "Scheme::diffusion");
      add("Reaction", scheme.reaction, "Scheme::reaction");
      for (unsigned int d = 0; d < dim; ++d)
      {
        add("Convection", scheme.convection[d], "Scheme::convection");
        statement.fluxes[d].side = scheme.flux[d];
      }
      statement.add_terms(terms);
      statement.needs_gradient |= with_gradient;

      if (exact_solution != nullptr)
        statement.initial_value = statement.exact_solution = {
          read(*exact_solution, "SimulationData::exact_solution", true)};
      statement.manufactures_source =
        exact_solution != nullptr && scheme.source.text() == "manufactured";
      if (!statement.manufactures_source)
        statement.source = {read(scheme.source, "Scheme::source", true)};
      for (unsigned int face = 0; face < 2 * dim; ++face)
        if (scheme.boundary[face] != BoundaryType::periodic)
        {
          statement.form.periodic[direction_of(face)] = false;
          statement.sides[face].condition =
            boundary_registry().find(condition_of(scheme.boundary[face]));
          statement.take_values_of(statement.initial_value, face);
        }

      Problem problem = make_problem(statement, space.grid->degree + 1);
      if (reach == Reach::through_faces)
      {
        check_boundaries(problem, *space.grid);
        space.grid->communicator->collectively([&] { require_values_at_inflows(problem, space); });
      }
      return problem;
    }

    std::optional<unsigned int> full_level(const Problem &problem, const Grid &grid)
    {
      return has_interpolants(problem) ? std::optional(grid.degree) : std::nullopt;
    }

    void check_direction(const unsigned int direction, const unsigned int dim)
    {
      if (direction >= dim)
        throw InputError("There is no direction " + std::to_string(direction) + " in " +
                         std::to_string(dim) + "D; they count from 0.");
    }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(domain_of<Number>);                                                         \
  SUPERLDG_INSTANTIATE(problem_of<Number>);
    SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
  } // namespace internal
} // namespace SuperLDG
