#include "patch.h"

#include <superldg/base/text.h>
#include <superldg/numerics/dense.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <int dim>
    std::string place_of(const dealii::Point<dim> &point)
    {
      std::vector<std::string> parts(dim);
      for (unsigned int d = 0; d < dim; ++d)
        parts[d] = general(point[d]);
      return "(" + join(parts, ", ") + ")";
    }

    void add_columns(Eigen::MatrixXd &matrix, const Eigen::Index count)
    {
      matrix.conservativeResize(Eigen::NoChange, matrix.cols() + count);
      matrix.rightCols(count).setZero();
    }

    /** Whether no eigenvalue has a negative real part. */
    bool damps(const Eigen::MatrixXd &matrix)
    {
      constexpr double round_off = 1e-7; // of eigenvalues that meet
      if (matrix.isDiagonal(0))
        return (matrix.diagonal().array() >= 0).all();
      const std::vector<double> entries(matrix.data(), matrix.data() + matrix.size());
      const double least = -round_off * invariant_size(entries, matrix.rows());
      const auto eigenvalues = eigenvalues_of({entries.begin(), entries.end()}, matrix.rows());
      return std::all_of(
        eigenvalues.begin(), eigenvalues.end(),
        [least](const std::complex<double> &value) { return value.real() >= least; });
    }

    Eigen::MatrixXd symmetric_part(const std::vector<double> &entries, const Eigen::Index n)
    {
      const Eigen::Map<const Eigen::MatrixXd> matrix(entries.data(), n, n);
      return (matrix + matrix.transpose()) / 2;
    }

    /** The share of a direction in what happens across a face. */
    template <int dim>
    double share_of(const int direction, const dealii::Tensor<1, dim> &normal)
    {
      return direction < 0 ? 1 : normal[direction] * normal[direction];
    }
  } // namespace

  template <int dim>
  Eigen::MatrixXd Patch<dim>::matrix_from(const typename MeshCoefficient<dim>::Value &value,
                                          const std::string &name) const
  {
    const std::size_t m = space.n_unknowns, count = value.entries.size();
    if (value.is_tensor || (count != 1 && count != m && count != m * m))
      throw InputError("The " + name + " has " + std::to_string(count) + " components. For " +
                       std::to_string(m) +
                       " unknown(s) it needs one, one for each, or a square matrix of them.");
    if (!std::isfinite(max_norm(value.entries)))
      throw InputError("The " + name + " is not finite on the cell at " +
                       place_of(cells[0]->center()) + ".");
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(m, m);
    for (std::size_t i = 0; i < std::max(count, m); ++i)
      (count > m ? matrix(i / m, i % m) : matrix(i, i)) = value.entries[i % count];
    return matrix;
  }

  template <int dim>
  auto Patch<dim>::diffusivity_at(const Cell &cell, const dealii::Point<dim> &point) const
    -> Diffusivity
  {
    const auto value = space.problem.diffusion.evaluate(cell->material_id(), point);
    const bool is_anisotropic = value.is_tensor && value.entries.size() == std::size_t(dim) * dim;
    Diffusivity nu{matrix_from(is_anisotropic ? decltype(value){{1}} : value, "diffusion"), {}};
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int e = 0; e < dim; ++e)
        nu.shape[d][e] = is_anisotropic ? value.entries[d * dim + e] : (d == e ? 1 : 0);
    if (!(damps(nu.between) && (!is_anisotropic || damps(symmetric_part(value.entries, dim)))))
      throw InputError("The diffusion is negative at " + place_of(point) +
                       ", in some direction or for some mix of the unknowns. The backward heat "
                       "equation is ill-posed.");
    return nu;
  }

  template <int dim>
  dealii::Tensor<1, dim> Patch<dim>::velocity_at(const Cell &cell,
                                                 const dealii::Point<dim> &point) const
  {
    const std::vector<double> entries =
      space.problem.convection.evaluate(cell->material_id(), point).entries;
    if (entries.size() != dim && entries != std::vector<double>{0})
      throw InputError("The convection needs " + std::to_string(dim) +
                       " component(s), one for each direction.");
    if (!std::isfinite(max_norm(entries)))
      throw InputError("The convection is not finite at " + place_of(point) + ".");
    dealii::Tensor<1, dim> velocity;
    for (unsigned int d = 0; d < entries.size(); ++d)
      velocity[d] = entries[d];
    return velocity;
  }

  template <int dim>
  void Patch<dim>::add_product(const Eigen::MatrixXd &between, const Eigen::MatrixXd &block,
                               const Eigen::Index first, Eigen::MatrixXd &target) const
  {
    for (Eigen::Index i = 0; i < between.rows(); ++i)
      for (Eigen::Index j = 0; j < between.cols(); ++j)
        if (between(i, j) != 0)
          target.block(i * block.rows(), first + j * block.cols(), block.rows(), block.cols()) +=
            between(i, j) * block;
  }

  template <int dim>
  void Patch<dim>::assemble(const Cell &cell, const int direction)
  {
    const Eigen::Index n = space.dofs_per_cell, m = space.n_unknowns;
    cells = {cell};
    boundary_points.clear();
    diffusion.clear();
    gradient_data.fill(Eigen::MatrixXd(n, 0));
    tangential_flux.fill({});
    transport = Eigen::MatrixXd::Zero(m * n, m * n);
    transport_data.resize(m * n, 0);
    cell_worker(direction);
    space.for_each_face(cell, scratch, [&](const MeshFace<dim> &face) {
      face.at_boundary ? boundary_worker(face, direction) : face_worker(face, direction);
    });
  }

  template <int dim>
  void Patch<dim>::cell_worker(const int direction)
  {
    dealii::FEValues<dim> &values = scratch.cell;
    values.reinit(cells[0]);
    const unsigned int n = space.dofs_per_cell, m = space.n_unknowns,
                       n_points = values.n_quadrature_points;
    Eigen::MatrixXd shapes(n_points, n), weighted(n, n_points),
      along_flow = Eigen::MatrixXd::Zero(n_points, n);
    std::array<Eigen::MatrixXd, dim> slopes;
    slopes.fill(shapes);
    std::map<std::array<unsigned int, 4>, Eigen::VectorXd>
      weights; // the direction dim stands for the reaction
    for (unsigned int q = 0; q < n_points; ++q)
    {
      if (!(values.JxW(q) > 0))
        throw InputError("The cell at " + place_of(cells[0]->center()) + " is inverted.");
      const dealii::Point<dim> &point = values.quadrature_point(q);
      const dealii::Tensor<1, dim> velocity = velocity_at(cells[0], point);
      for (unsigned int i = 0; i < n; ++i)
      {
        weighted(i, q) = (shapes(q, i) = values.shape_value(i, q)) * values.JxW(q);
        for (int d = 0; d < dim; ++d)
          along_flow(q, i) += (slopes[d](q, i) = values.shape_grad(i, q)[d]) *
                              (direction < 0 || direction == d ? velocity[d] : 0);
      }
      const Diffusivity nu = diffusivity_at(cells[0], point);
      const Eigen::MatrixXd reaction =
        matrix_from(space.problem.reaction.evaluate(cells[0]->material_id(), point), "reaction");
      const auto record = [&](const std::array<unsigned int, 4> &key, const double weight) {
        if (weight != 0)
          weights.try_emplace(key, Eigen::VectorXd::Zero(n_points)).first->second[q] = weight;
      };
      for (unsigned int ij = 0; ij < m * m; ++ij)
      {
        record({{ij / m, ij % m, dim, dim}}, direction <= 0 ? reaction(ij / m, ij % m) : 0);
        for (unsigned int de = 0; de < dim * dim; ++de)
          record({{ij / m, ij % m, de / dim, de % dim}},
                 nu.between(ij / m, ij % m) * nu.shape[de / dim][de % dim]);
      }
    }

    mass = weighted * shapes;
    inverse_mass = mass.llt().solve(Eigen::MatrixXd::Identity(n, n));
    for (unsigned int d = 0; d < dim; ++d)
      gradient[d] = weighted * slopes[d];
    add_product(-Eigen::MatrixXd::Identity(m, m), weighted * along_flow, 0, transport);
    for (const auto &[key, weight] : weights)
      if (const Eigen::MatrixXd block = weighted * (weight.asDiagonal() * shapes); key[2] == dim)
        transport.block(key[0] * n, key[1] * n, n, n) -= block;
      else
        diffusion[key] = block;
  }

  /** (u^ - u) n w for the gradient; and for the rate, the upwind jump and the penalty. */
  template <int dim>
  void Patch<dim>::face_worker(const MeshFace<dim> &face, const int direction)
  {
    const MeshProblem<dim> &problem = space.problem;
    const Eigen::Index n = space.dofs_per_cell, m = space.n_unknowns, other = cells.size();
    cells.push_back(face.cells[1]);
    for (Eigen::MatrixXd &matrix : gradient)
      add_columns(matrix, n);
    add_columns(transport, m * n);
    for (unsigned int q = 0; q < face.weights.size(); ++q)
    {
      const dealii::Tensor<1, dim> &normal = face.normals[q];
      const double flow = velocity_at(cells[0], face.point(0, q)) * normal;
      Eigen::MatrixXd pull = Eigen::MatrixXd::Identity(m, m) *
                             ((2 * problem.upwind_weight - 1) * std::abs(flow) - flow) / 2;
      for (unsigned int side = 0; side < 2 && face.needs_penalty; ++side)
        pull += diffusivity_at(face.cells[side], face.point(side, q)).across(normal) *
                (problem.penalty / face.width / 2);
      const Eigen::VectorXd test = shapes_on(face, 0, q) * face.weights[q];
      for (unsigned int side = 0; side < 2; ++side)
      {
        const Eigen::MatrixXd jump =
          test * shapes_on(face, side, q).transpose() * (side == 0 ? -1 : 1);
        for (unsigned int d = 0; d < dim; ++d)
          gradient[d].middleCols(side * other * n, n) +=
            jump * (outer_share(problem, face) * normal[d]);
        add_product(pull * share_of(direction, normal), jump, side * other * m * n, transport);
      }
    }
  }

  template <int dim>
  std::array<Eigen::MatrixXd, 2> Patch<dim>::derivative_traces(const MeshFace<dim> &face,
                                                               const unsigned int q,
                                                               const LinearTraces::Factors &first)
  {
    const unsigned int m = space.n_unknowns;
    const std::string name = "The coefficient of the boundary " + std::to_string(face.boundary_id);
    const std::vector<double> beta =
      space.problem.boundaries.at(face.boundary_id)
        .coefficient.evaluate(cells[0]->material_id(), face.point(0, q))
        .entries;
    if ((beta.size() != 1 && beta.size() != m) || !std::isfinite(max_norm(beta)))
      throw InputError(name + " needs one finite component, or one for each unknown.");

    std::array<Eigen::MatrixXd, 2> factors = {
      {Eigen::MatrixXd::Zero(m, m), Eigen::MatrixXd::Zero(m, m)}};
    for (unsigned int c = 0; c < m; ++c)
    {
      const LinearTraces::Factors own =
        c == 0 || beta.size() == 1 ? first : traces_at(space.problem, face, q, conditions, c);
      if (own.u_by_u != first.u_by_u || own.u_by_value != first.u_by_value ||
          own.q_by_q != first.q_by_q)
        throw InputError(name + " enters the trace of u, so it must be the same for all unknowns.");
      factors[0](c, c) = own.q_by_u;
      factors[1](c, c) = own.q_by_value;
    }
    return factors;
  }

  template <int dim>
  void Patch<dim>::boundary_worker(const MeshFace<dim> &face, const int direction)
  {
    const Eigen::Index n = space.dofs_per_cell, m = space.n_unknowns;
    for (unsigned int q = 0; q < face.weights.size(); ++q)
    {
      const dealii::Tensor<1, dim> &normal = face.normals[q];
      const LinearTraces::Factors trace = traces_at(space.problem, face, q, conditions);
      const auto [q_by_u, q_by_value] = derivative_traces(face, q, trace);
      const dealii::Tensor<1, dim> velocity = velocity_at(cells[0], face.point(0, q));
      const Diffusivity diffusivity = diffusivity_at(cells[0], face.point(0, q));
      const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(m, m);
      const Eigen::MatrixXd nu = diffusivity.across(normal);
      const Eigen::MatrixXd &flux_by_q = trace.is_whole_flux ? identity : nu;
      const Eigen::MatrixXd inflow = identity * std::max(0., -(velocity * normal));
      const auto refuse = [&](const std::string &why) {
        throw InputError("The boundary " + std::to_string(face.boundary_id) + " is " +
                         space.problem.boundaries.at(face.boundary_id).condition + ", but at " +
                         place_of(face.point(0, q)) + " " + why + ".");
      };
      if (!nu.isZero(0) && trace.q_by_q != 1 - trace.u_by_u)
        refuse("there is diffusion, so it must give u or its derivative");
      if (nu.isZero(0) && trace.u_by_value == 0 && inflow(0, 0) > 1e-10 * velocity.norm())
        refuse("it is an inflow boundary without diffusion, so it must be dirichlet");

      const Eigen::VectorXd shapes = shapes_on(face, 0, q), test = shapes * face.weights[q];
      boundary_points.push_back({face.point(0, q), face.boundary_id});
      for (unsigned int d = 0; d < dim; ++d)
      {
        gradient[d].leftCols(n) += test * shapes.transpose() * ((trace.u_by_u - 1) * normal[d]);
        add_columns(gradient_data[d], 1);
        gradient_data[d].rightCols(1) = test * (trace.u_by_value * normal[d]);
      }
      const dealii::Tensor<1, dim> conormal = normal * diffusivity.shape;
      const dealii::Tensor<1, dim> along_side = conormal - (conormal * normal) * normal;
      constexpr double round_off = 1e-14;
      if (!trace.is_whole_flux && trace.q_by_q != 1 &&
          along_side.norm() > round_off * conormal.norm())
        for (unsigned int d = 0; d < dim; ++d)
        {
          if (tangential_flux[d].size() == 0)
            tangential_flux[d].setZero(n, n);
          tangential_flux[d] += test * shapes.transpose() * ((1 - trace.q_by_q) * along_side[d]);
        }
      add_columns(transport_data, m);
      add_product((flux_by_q * q_by_u + inflow * (trace.u_by_u - 1)) * share_of(direction, normal),
                  test * shapes.transpose(), 0, transport);
      add_product((flux_by_q * q_by_value + inflow * trace.u_by_value) *
                    share_of(direction, normal),
                  test, transport_data.cols() - m, transport_data);
    }
  }

  template <int dim>
  std::array<Eigen::MatrixXd, 2> Patch<dim>::stiffness() const
  {
    const Eigen::Index n = space.dofs_per_cell, m = space.n_unknowns, count = cells.size();
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(count * m * n, count * m * n),
                    of_data = Eigen::MatrixXd::Zero(count * m * n, transport_data.cols());
    matrix.topRows(m * n) = -transport;
    of_data.topRows(m * n) = transport_data;
    for (const auto &[key, weighted_mass] : diffusion)
    {
      const auto [c, other_c, d, e] = key;
      const Eigen::MatrixXd middle = inverse_mass * weighted_mass * inverse_mass;
      for (Eigen::Index i = 0; i < count; ++i)
      {
        if (gradient[d].middleCols(i * n, n).isZero(0))
          continue;
        const Eigen::MatrixXd test = gradient[d].middleCols(i * n, n).transpose() * middle;
        for (Eigen::Index j = 0; j < count; ++j)
          if (!gradient[e].middleCols(j * n, n).isZero(0))
            matrix.block((i * m + c) * n, (j * m + other_c) * n, n, n) +=
              test * gradient[e].middleCols(j * n, n);
        for (Eigen::Index p = 0; p < gradient_data[e].cols(); ++p)
          of_data.block((i * m + c) * n, p * m + other_c, n, 1) -= test * gradient_data[e].col(p);
      }
    }
    for (unsigned int d = 0; d < dim && tangential_flux[d].size() > 0; ++d)
    {
      const Eigen::MatrixXd test = tangential_flux[d] * inverse_mass;
      for (Eigen::Index c = 0; c < m; ++c)
      {
        for (Eigen::Index j = 0; j < count; ++j)
          matrix.block(c * n, (j * m + c) * n, n, n) -= test * gradient[d].middleCols(j * n, n);
        for (Eigen::Index p = 0; p < gradient_data[d].cols(); ++p)
          of_data.block(c * n, p * m + c, n, 1) += test * gradient_data[d].col(p);
      }
    }
    return {{matrix, of_data}};
  }

  template class Patch<1>;
  template class Patch<2>;
  template class Patch<3>;
} // namespace SuperLDG::internal
