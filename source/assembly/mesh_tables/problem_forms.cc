#include "problem_forms.h"

#include <superldg/assembly/mesh_tables/mesh_space.h>
#include <superldg/base/text.h>
#include <superldg/numerics/dense.h>

#include "problem_text.h"

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<Expression> add_data(const PointData &own, std::vector<PointData> &data)
    {
      std::vector<Expression> entries;
      for (unsigned int i = 0; i < own.size; ++i)
        entries.push_back(input(Input::datum, data.size() * InputVariable::data_stride + i));
      data.push_back(own);
      return entries;
    }

    /** Whether no eigenvalue has a negative real part. */
    bool damps(const std::vector<double> &matrix, const std::size_t n)
    {
      constexpr double round_off = 1e-7; // of eigenvalues that meet
      const double least = -round_off * invariant_size(matrix, n);
      const auto eigenvalues = eigenvalues_of({matrix.begin(), matrix.end()}, n);
      return std::all_of(
        eigenvalues.begin(), eigenvalues.end(),
        [least](const std::complex<double> &value) { return value.real() >= least; });
    }

    /** By its principal minors. */
    bool has_positive_symmetric_part(const double *a, const unsigned int n)
    {
      constexpr double round_off = 1e-7;
      const auto entry = [&](const unsigned int i, const unsigned int j) {
        return (a[i * n + j] + a[j * n + i]) / 2 * (i == j ? 1 + round_off : 1);
      };
      double determinant = 0;
      for (unsigned int i = 0; i < n; ++i)
      {
        const unsigned int j = (i + 1) % n, l = (i + 2) % n;
        if (entry(i, i) < 0 || entry(i, i) * entry(j, j) < entry(i, j) * entry(i, j))
          return false;
        determinant +=
          entry(0, i) * (entry(1 % n, j) * entry(2 % n, l) - entry(1 % n, l) * entry(2 % n, j));
      }
      return n < 3 || determinant >= 0;
    }

    std::vector<std::string> names_of_unknowns(const std::string &list, const unsigned int count)
    {
      std::vector<std::string> names = split_list(list);
      for (unsigned int c = 0; c < count && trim(list).empty(); ++c)
        names.push_back(count == 1 ? "u" : "u" + std::to_string(c));
      if (names.size() != count || !std::all_of(names.begin(), names.end(), is_name))
        throw InputError("MeshProblem::unknowns needs " + std::to_string(count) +
                         " name(s), one for each selected component.");
      return names;
    }

    /** A coefficient's entries at one point, whatever the dimension. */
    struct Entries
    {
      std::vector<double> list;
      bool is_tensor;
    };

    struct AnyCoefficient
    {
      template <int dim>
      AnyCoefficient(const MeshCoefficient<dim> &coefficient)
        : at([evaluate = coefficient.evaluate](const Coordinates &point,
                                               const unsigned int material) {
          auto value = evaluate(material, as_point<dim>(point));
          return Entries{std::move(value.entries), value.is_tensor};
        })
        , is_constant(
            coefficient.evaluate.template target<typename MeshCoefficient<dim>::Constant>() !=
            nullptr)
      {}

      std::function<Entries(const Coordinates &, unsigned int material)> at;
      bool is_constant;
    };

    /** Turns coefficients into expressions: numbers where they are constant, and else data. */
    class CoefficientReader
    {
    public:
      CoefficientReader(const MeshSpace &space, const unsigned int n_unknowns)
        : space(space)
        , dim(space.dim)
        , m(n_unknowns)
      {}

      /** nu is a matrix between the unknowns, times one between the directions. */
      void add_diffusion(const AnyCoefficient &nu, SecondOrderSystem &system)
      {
        const Shape shape = shape_of(nu);
        const std::vector<Expression> entries = read(
          nu, shape.size + (shape.is_anisotropic ? dim * dim : 0), "The diffusion",
          [shape, m = m, dim = dim, &space = space](const Entries &value, const Coordinates &point,
                                                    double *out) {
            const bool is_tensor = value.is_tensor && value.list.size() == std::size_t(dim) * dim;
            spread(is_tensor ? Entries{{1}, false} : value, m, shape.size, "The diffusion", out);
            for (unsigned int de = 0; de < dim * dim && shape.is_anisotropic; ++de)
            {
              const double of_identity = de / dim == de % dim ? 1 : 0;
              out[shape.size + de] = is_tensor ? value.list[de] : of_identity;
            }
            const bool is_damped = shape.size > m ? damps({out, out + shape.size}, m)
                                                  : *std::min_element(out, out + shape.size) >= 0;
            if (!is_damped || (is_tensor && !has_positive_symmetric_part(value.list.data(), dim)))
              throw InputError(
                "The diffusion is negative at " + space.describe(point) +
                ", in some direction or for some mix of the unknowns. The backward heat "
                "equation is ill-posed.");
          });
        const ExpressionMatrix between = matrix_from(entries, shape.size);
        for (unsigned int row = 0; row < m * dim; ++row)
          for (unsigned int column = 0; column < m * dim; ++column)
          {
            const unsigned int d = row % dim, e = column % dim;
            const Expression of_identity = d == e ? 1 : 0;
            const Expression along =
              shape.is_anisotropic ? entries[shape.size + d * dim + e] : of_identity;
            system.diffusive_flux[row] =
              system.diffusive_flux[row] +
              between(row / dim, column / dim) * along * input(Input::gradient, column);
          }
      }

      void add_convection(const AnyCoefficient &a, SecondOrderSystem &system)
      {
        const std::vector<Expression> velocity =
          read(a, dim, "The convection",
               [dim = dim](const Entries &value, const Coordinates & /*point*/, double *out) {
                 if (value.list.size() != dim && value.list != std::vector<double>{0})
                   throw InputError("The convection needs " + std::to_string(dim) +
                                    " component(s), one for each direction.");
                 std::fill_n(out, dim, 0.);
                 std::copy(value.list.begin(), value.list.end(), out);
               });
        for (unsigned int d = 0; d < dim; ++d)
          system.speeds[d] = ExpressionMatrix::diagonal(m, velocity[d]);
      }

      void add_reaction(const AnyCoefficient &c, SecondOrderSystem &system)
      {
        const unsigned int size = shape_of(c).size;
        const std::vector<Expression> entries =
          read(c, size, "The reaction",
               [m = m, size](const Entries &value, const Coordinates & /*point*/, double *out) {
                 spread(value, m, size, "The reaction", out);
               });
        const std::vector<Expression> loss = matrix_from(entries, size) * inputs(Input::value, m);
        for (unsigned int row = 0; row < m; ++row)
          system.source[row] = system.source[row] - loss[row];
      }

      /** For each unknown. */
      std::vector<Expression> read_beta(const AnyCoefficient &beta, const std::string &name)
      {
        return read(
          beta, m, name,
          [m = m, name](const Entries &value, const Coordinates & /*point*/, double *out) {
            if (value.list.size() != 1 && value.list.size() != m)
              throw InputError(name + " needs one component, or one for each unknown.");
            spread(value, m, m, name, out);
          });
      }

      std::vector<PointData> data;

    private:
      using Layout = std::function<void(const Entries &, const Coordinates &, double *)>;

      /** The richest on any cell: 1, m or m^2 entries between the unknowns. */
      struct Shape
      {
        unsigned int size;
        bool is_anisotropic;
      };

      Shape shape_of(const AnyCoefficient &coefficient) const
      {
        double size = 1, is_tensor = 0;
        std::set<unsigned int> seen;
        space.communicator->collectively([&] {
          for (std::size_t cell = 0; cell < space.n_owned; ++cell)
            if (seen.insert(space.materials[cell]).second)
            {
              const Entries value = coefficient.at(space.center_of(cell), space.materials[cell]);
              if (value.is_tensor)
                is_tensor = 1;
              else
                size = std::max(size, static_cast<double>(value.list.size()));
            }
        });
        size = space.communicator->max(size);
        return {size > m ? m * m : (size > 1 ? m : 1), space.communicator->max(is_tensor) > 0};
      }

      /** From 1, m or m^2 entries to @p size of them. */
      static void spread(const Entries &value, const unsigned int m, const unsigned int size,
                         const std::string &name, double *out)
      {
        const std::size_t count = value.list.size();
        if (value.is_tensor || count > size || (count != 1 && count != m && count != size))
          throw InputError(name + " has " + std::to_string(count) + " components. For " +
                           std::to_string(m) +
                           " unknown(s) it needs one, one for each, or a square matrix of them.");
        const bool fills_diagonal = size > m && count < size;
        std::fill_n(out, size, 0.);
        for (std::size_t i = 0; i < (fills_diagonal ? m : size); ++i)
          out[fills_diagonal ? i * (m + 1) : i] = value.list[i % count];
      }

      ExpressionMatrix matrix_from(const std::vector<Expression> &entries,
                                   const unsigned int size) const
      {
        ExpressionMatrix matrix(m, m);
        for (unsigned int i = 0; i < std::max(size, m); ++i)
          (size > m ? matrix.entries[i] : matrix(i, i)) = entries[i % size];
        return matrix;
      }

      std::vector<Expression> read(const AnyCoefficient &coefficient, const unsigned int size,
                                   const std::string &name, const Layout &lay_out)
      {
        const PointData own{
          size,
          [=, &space = space](const Coordinates &point, const unsigned int material, double *out) {
            const Entries value = coefficient.at(point, material);
            if (!std::isfinite(max_norm(value.list)))
              throw InputError(name + " is not finite at " + space.describe(point) + ".");
            lay_out(value, point, out);
          }};
        if (!coefficient.is_constant)
          return add_data(own, data);
        std::vector<double> values(size);
        own.evaluate(space.n_owned > 0 ? space.center_of(0) : Coordinates{}, 0, values.data());
        std::vector<Expression> entries;
        entries.reserve(size);
        for (const double value : values)
          entries.push_back(value == 0 || value == 1 ? static_cast<int>(value)
                                                     : exact_number(value));
        return entries;
      }

      const MeshSpace &space;
      const unsigned int dim, m;
    };

    /** For a condition that goes by its name. */
    SideTraces named_traces(const std::string &name, const std::vector<Expression> &values,
                            const std::vector<Expression> &betas)
    {
      SideTraces traces(values.size());
      traces.gives_whole_flux = name == "flux" && boundary_registry().find(name) == nullptr;
      const BoundaryCondition *const condition =
        boundary_registry().find(traces.gives_whole_flux ? "robin" : name);
      if (condition == nullptr || !condition->traces)
        throw InputError(
          "'" + name + "' is no condition for a boundary face. There are " +
          join(boundary_registry().names(), ", ") +
          " and flux; a period comes from Triangulation::add_periodicity(), and conditions "
          "as text need MeshProblem::equation.");
      for (unsigned int c = 0; c < values.size(); ++c)
        traces.apply(*condition, c, values[c], betas[c]);
      return traces;
    }
  } // namespace

  template <int dim>
  std::vector<Expression> add_function(const dealii::Function<dim> *function,
                                       const unsigned int n_unknowns, const std::string &name,
                                       std::vector<PointData> &data)
  {
    if (function == nullptr)
      return std::vector<Expression>(n_unknowns);
    if (function->n_components != 1 && function->n_components != n_unknowns)
      throw InputError("A Function has " + std::to_string(function->n_components) +
                       " components, but there are " + std::to_string(n_unknowns) + " unknown(s).");
    std::vector<Expression> entries = add_data(
      {function->n_components,
       [function, name](const Coordinates &point, unsigned int /*material*/, double *values) {
         for (unsigned int c = 0; c < function->n_components; ++c)
           if (values[c] = value_of(*function, as_point<dim>(point), c); !std::isfinite(values[c]))
             throw InputError(name + " is not finite.");
       }},
      data);
    entries.resize(n_unknowns, entries[0]);
    return entries;
  }

  template <int dim>
  ProblemForms forms_of(const MeshProblem<dim> &problem, const MeshSpace &space,
                        const unsigned int m)
  {
    if (!(problem.upwind_weight >= 0.5 && problem.penalty >= 0 &&
          std::isfinite(problem.flux_weight + problem.upwind_weight + problem.penalty)))
      throw InputError(
        "An upwind weight below 1/2, or a negative penalty, makes the scheme unstable.");
    const std::vector<std::string> unknowns = names_of_unknowns(problem.unknowns, m);
    CoefficientReader reader(space, m);
    SecondOrderSystem main(dim, m),
      rest = nonlinear_terms(problem.convective_flux, problem.production, unknowns, dim);
    std::optional<TypedProblem> text;
    if (!trim(problem.equation).empty())
    {
      if (!(problem.convective_flux + problem.production).empty())
        throw InputError(
          "MeshProblem::equation states all terms. Leave convective_flux and production empty.");
      main = text.emplace(problem.equation, problem.terms, unknowns, space).typed->system;
    }
    else
    {
      if (!problem.terms.empty())
        throw InputError("MeshProblem::terms are added to MeshProblem::equation, which is empty.");
      reader.add_diffusion(problem.diffusion, main);
      reader.add_convection(problem.convection, main);
      reader.add_reaction(problem.reaction, main);
    }
    const std::vector<Expression> source =
      add_function<dim>(problem.source, m, "The source", reader.data);
    for (unsigned int c = 0; c < m; ++c)
      rest.source[c] = rest.source[c] + source[c] * (text ? text->typed->source_factors[c] : 1);

    std::map<unsigned int, SideTraces> sides;
    for (const auto &[id, boundary] : problem.boundaries)
    {
      if (boundary.condition == "periodic") // its faces then have no boundary id
        continue;
      const std::string name = "the boundary " + std::to_string(id);
      sides[id] =
        text && boundary.condition.find('=') != std::string::npos
          ? text->traces_for(boundary.condition, "The condition of " + name)
          : named_traces(boundary.condition,
                         add_function<dim>(boundary.value, m, "The value of " + name, reader.data),
                         reader.read_beta(boundary.coefficient, "The coefficient of " + name));
      sides[id].name = boundary.condition;
    }

    const MeshFluxes fluxes{problem.flux_weight, exact_number(problem.upwind_weight),
                            exact_number(problem.penalty), 0, problem.numerical_flux};
    ProblemForms forms{ldg_form(main, fluxes, sides), {}, unknowns};
    for (auto &entry : sides)
      entry.second.gives_whole_flux = false;
    forms.rest = ldg_form(rest, fluxes, sides);
    forms.main.data = forms.rest.data = reader.data;
    if (text)
      forms.main.requirements = text->typed->requirements();
    return forms;
  }

#define INSTANTIATE(dim)                                                                           \
  template ProblemForms forms_of(const MeshProblem<dim> &, const MeshSpace &, unsigned int);       \
  template std::vector<Expression> add_function(const dealii::Function<dim> *, unsigned int,       \
                                                const std::string &, std::vector<PointData> &);
  INSTANTIATE(1) INSTANTIATE(2) INSTANTIATE(3)
} // namespace SuperLDG::internal
