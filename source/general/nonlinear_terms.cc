// The inputs of an expression are x, y, z, the normal, the m values inside, and the m outside.

#include "nonlinear_terms.h"

#include <superldg/base/text.h>
#include <superldg/expression/expression_matrix.h>
#include <superldg/expression/parser.h>
#include <superldg/fluxes/numerical_flux.h>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr unsigned int first_normal = 3, first_value = 6;

    Expression input(const unsigned int number)
    {
      return Expression::variable(first_state_variable + number);
    }

    std::vector<Expression> inputs_from(const unsigned int first, const unsigned int count)
    {
      std::vector<Expression> list;
      for (unsigned int i = first; i < first + count; ++i)
        list.push_back(input(i));
      return list;
    }

    /** Row by row. Blank text is zero. */
    std::vector<Expression> parse_table(const std::string &text, const Symbols &symbols,
                                        const unsigned int rows, const unsigned int columns,
                                        const std::string &name)
    {
      std::vector<Expression> entries;
      for (const std::string &row : split_list(text, ';'))
        for (const std::string &item : split_list(row))
          entries.push_back(parse_expression(item, symbols, name));
      if (!entries.empty() && entries.size() != std::size_t(rows) * columns)
        throw InputError(name + " needs " + std::to_string(rows) + " row(s) between ';', each of " +
                         std::to_string(columns) + " expression(s).");
      entries.resize(std::size_t(rows) * columns);
      return entries;
    }

    Eigen::Map<const Eigen::VectorXd> as_column(const std::vector<double> &values)
    {
      return {values.data(), static_cast<Eigen::Index>(values.size())};
    }
  } // namespace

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

  template <int dim>
  void NonlinearTerms<dim>::Functions::set(const std::vector<Expression> &functions,
                                           const std::vector<Expression> &variables)
  {
    std::vector<Expression> all = functions;
    for (const Expression &entry : ExpressionMatrix::jacobian(functions, variables).entries)
      all.push_back(entry);
    evaluators = {Evaluator<double>(functions), Evaluator<double>(all)};
  }

  template <int dim>
  void NonlinearTerms<dim>::Functions::evaluate(const Samples<double> &inputs, const double time,
                                                const bool with_derivatives)
  {
    Evaluator<double> &evaluator = evaluators[with_derivatives ? 1 : 0];
    for (std::size_t v = 0; v < evaluator.state.size(); ++v)
      evaluator.state[v] = inputs[evaluator.state_variables()[v] - first_state_variable];
    evaluator.evaluate({{inputs[0], {0}, {0}}}, time, results);
  }

  template <int dim>
  NonlinearTerms<dim>::NonlinearTerms(const MeshSpace<dim> &space)
    : space(space)
    , scratch(space)
  {
    const MeshProblem<dim> &problem = space.problem;
    const unsigned int m = space.n_unknowns;
    const std::vector<Expression> inside = inputs_from(first_value, m),
                                  outside = inputs_from(first_value + m, m),
                                  unknowns = inputs_from(first_value + 2 * m, m);
    Symbols symbols = with_variables({}, 0, true);
    for (unsigned int d = 0; d < dim; ++d)
      symbols[std::string(1, "xyz"[d])] = input(d);
    for (unsigned int c = 0; c < m; ++c)
      symbols[names_of_unknowns(problem.unknowns, m)[c]] = unknowns[c];
    std::vector<Expression> functions =
      parse_table(problem.convective_flux, symbols, m, dim, "MeshProblem::convective_flux");
    FaceStates face{inside, outside, std::vector<Expression>(m), unknowns};
    for (unsigned int i = 0; i < m * dim; ++i)
    {
      face.flux[i / dim] = face.flux[i / dim] + functions[i] * input(first_normal + i % dim);
      has_flux = has_flux || !functions[i].is_zero();
    }
    for (const Expression &production :
         parse_table(problem.production, symbols, m, 1, "MeshProblem::production"))
      functions.push_back(production);
    for (Expression &function : functions)
      function = face.at(function, inside);
    in_cell.set(functions, inside);

    const NumericalFlux *const flux = numerical_flux_registry().find(
      problem.numerical_flux == "auto" ? (m == 1 ? "godunov" : "lax-friedrichs")
                                       : problem.numerical_flux);
    if (flux == nullptr)
      throw InputError("MeshProblem::numerical_flux is not one of " +
                       join(numerical_flux_registry().names(), ", ") + ".");
    on_face.set(flux->trace(face), inputs_from(first_value, 2 * m));
  }

  template <int dim>
  void NonlinearTerms<dim>::add(const double time, const std::vector<double> &u,
                                std::vector<double> &result, const BlockSink &sink)
  {
    for (const Cell &cell : space.scalar_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        add_cell(cell, time, u, result, sink);
        if (has_flux)
          space.for_each_face(cell, scratch, [&](const MeshFace<dim> &face) {
            add_face(face, time, u, result, sink);
          });
      }
  }

  template <int dim>
  void NonlinearTerms<dim>::add_cell(const Cell &cell, const double time,
                                     const std::vector<double> &u, std::vector<double> &result,
                                     const BlockSink &sink)
  {
    dealii::FEValues<dim> &values = scratch.cell;
    values.reinit(cell);
    const unsigned int n = space.dofs_per_cell, m = space.n_unknowns,
                       n_points = values.n_quadrature_points;
    Samples<double> inputs(first_value + m, std::vector<double>(n_points));
    Eigen::MatrixXd shapes(n_points, n);
    std::vector<Eigen::MatrixXd> tests(dim + 1,
                                       Eigen::MatrixXd(n, n_points)); // the slopes, then the values
    for (unsigned int q = 0; q < n_points; ++q)
    {
      for (unsigned int d = 0; d < dim; ++d)
        inputs[d][q] = values.quadrature_point(q)[d];
      for (unsigned int i = 0; i < n; ++i)
      {
        shapes(q, i) = values.shape_value(i, q);
        for (unsigned int d = 0; d <= dim; ++d)
          tests[d](i, q) = (d < dim ? values.shape_grad(i, q)[d] : shapes(q, i)) * values.JxW(q);
        for (unsigned int c = 0; c < m; ++c)
          inputs[first_value + c][q] += shapes(q, i) * u[space.first_of(cell, c) + i];
      }
    }
    in_cell.evaluate(inputs, time, static_cast<bool>(sink));
    for (unsigned int f = 0; f < m * (dim + 1); ++f)
    {
      const std::size_t row = space.first_of(cell, f < m * dim ? f / dim : f - m * dim);
      const Eigen::MatrixXd &test = tests[f < m * dim ? f % dim : dim];
      Eigen::Map<Eigen::VectorXd>(&result[row], n) += test * as_column(in_cell.results[f]);
      for (unsigned int c = 0; c < m && sink; ++c)
        sink(row, space.first_of(cell, c),
             test * (as_column(in_cell.results[m * (dim + 1 + f) + c]).asDiagonal() * shapes));
    }
  }

  template <int dim>
  void NonlinearTerms<dim>::add_face(const MeshFace<dim> &face, const double time,
                                     const std::vector<double> &u, std::vector<double> &result,
                                     const BlockSink &sink)
  {
    const unsigned int n = space.dofs_per_cell, m = space.n_unknowns,
                       n_points = face.weights.size();
    Samples<double> inputs(first_value + 2 * m, std::vector<double>(n_points));
    std::array<Eigen::MatrixXd, 2> shapes = {
      {Eigen::MatrixXd(n_points, n), Eigen::MatrixXd(n_points, n)}};
    for (unsigned int q = 0; q < n_points; ++q)
    {
      for (unsigned int d = 0; d < dim; ++d)
      {
        inputs[d][q] = face.point(0, q)[d];
        inputs[first_normal + d][q] = face.normals[q][d];
      }
      for (unsigned int side = 0; side < 2; ++side)
        shapes[side].row(q) = shapes_on(face, side, q).transpose();
      if (face.at_boundary)
      { // u^ stands outside
        const LinearTraces::Factors trace = traces_at(space.problem, face, q, conditions);
        shapes[1].row(q) *= trace.u_by_u;
        for (unsigned int c = 0; c < m; ++c)
          inputs[first_value + m + c][q] =
            trace.u_by_value *
            datum_at<dim>(space.problem.boundaries.at(face.boundary_id).value, face.point(0, q), c);
      }
      for (unsigned int v = 0; v < 2 * m; ++v)
        inputs[first_value + v][q] += shapes[v / m].row(q).dot(
          Eigen::Map<const Eigen::VectorXd>(&u[space.first_of(face.cells[v / m], v % m)], n));
    }
    on_face.evaluate(inputs, time, static_cast<bool>(sink));
    const Eigen::MatrixXd test = -shapes[0].transpose() * as_column(face.weights).asDiagonal();
    for (unsigned int c = 0; c < m; ++c)
    {
      const std::size_t row = space.first_of(face.cells[0], c);
      Eigen::Map<Eigen::VectorXd>(&result[row], n) += test * as_column(on_face.results[c]);
      for (unsigned int v = 0; v < 2 * m && sink; ++v)
        sink(row, space.first_of(face.cells[v / m], v % m),
             test * (as_column(on_face.results[m + 2 * m * c + v]).asDiagonal() * shapes[v / m]));
    }
  }

  template class NonlinearTerms<1>;
  template class NonlinearTerms<2>;
  template class NonlinearTerms<3>;
} // namespace SuperLDG::internal
