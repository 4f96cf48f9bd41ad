// One application of the LDG Laplacian in double, for k = 3 on a periodic box: ours, and the same
// operator written with MatrixFree. Prints names and seconds.

#include <superldg/program/back_ends/box_back_end.h>
#include <superldg/program/back_ends/factory.h>
#include <superldg/space/dof_grid.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/matrix_free.h>

#include <iostream>

#include "timing.h"

using namespace dealii;
namespace ours = SuperLDG::internal;

constexpr int degree = 3;

/** q = grad u with u^ from below, and then div q with q^ from above. */
template <int dim>
class Laplacian
{
public:
  using VectorType = LinearAlgebra::distributed::Vector<double>;
  using Range = std::pair<unsigned int, unsigned int>;
  using Data = MatrixFree<dim, double>;

  explicit Laplacian(const DoFHandler<dim> &of_u)
    : of_q(of_u.get_triangulation())
    , inverse_volume(1 / of_u.begin_active()->measure())
  {
    of_q.distribute_dofs(FESystem<dim>(FE_DGQLegendre<dim>(degree), dim));
    typename Data::AdditionalData settings;
    settings.tasks_parallel_scheme = Data::AdditionalData::none;
    settings.mapping_update_flags_inner_faces = update_JxW_values | update_normal_vectors;
    AffineConstraints<double> none;
    none.close();
    data.reinit(MappingQ1<dim>(), std::vector<const DoFHandler<dim> *>{&of_u, &of_q},
                std::vector<const AffineConstraints<double> *>{&none, &none}, QGauss<1>(degree + 1),
                settings);
    data.initialize_dof_vector(q, 1);
  }

  void vmult(VectorType &rate, const VectorType &u) const
  {
    data.loop(&Laplacian::gradient_on_cells, &Laplacian::gradient_on_faces, &Laplacian::nothing,
              this, q, u, true);
    q *= inverse_volume;
    data.loop(&Laplacian::divergence_on_cells, &Laplacian::divergence_on_faces, &Laplacian::nothing,
              this, rate, q, true);
    rate *= inverse_volume;
  }

private:
  template <int n>
  using OnCell = FEEvaluation<dim, degree, degree + 1, n, double>;
  template <int n>
  using OnFace = FEFaceEvaluation<dim, degree, degree + 1, n, double>;

  /** 1 where the interior cell is the lower one, and else 0. */
  static VectorizedArray<double> is_lower(const Tensor<1, dim, VectorizedArray<double>> &normal)
  {
    VectorizedArray<double> sum = 1.;
    for (unsigned int d = 0; d < dim; ++d)
      sum += normal[d];
    return sum * 0.5;
  }

  void gradient_on_cells(const Data & /*data*/, VectorType &result, const VectorType &u,
                         const Range &cells) const
  {
    OnCell<1> trial(data, 0);
    OnCell<dim> test(data, 1);
    for (unsigned int cell = cells.first; cell < cells.second; ++cell)
    {
      trial.reinit(cell);
      test.reinit(cell);
      trial.gather_evaluate(u, EvaluationFlags::gradients);
      for (unsigned int p = 0; p < test.n_q_points; ++p)
        test.submit_value(trial.get_gradient(p), p);
      test.integrate_scatter(EvaluationFlags::values, result);
    }
  }

  void divergence_on_cells(const Data & /*data*/, VectorType &result, const VectorType &field,
                           const Range &cells) const
  {
    OnCell<dim> trial(data, 1);
    OnCell<1> test(data, 0);
    for (unsigned int cell = cells.first; cell < cells.second; ++cell)
    {
      trial.reinit(cell);
      test.reinit(cell);
      trial.gather_evaluate(field, EvaluationFlags::values);
      for (unsigned int p = 0; p < test.n_q_points; ++p)
        test.submit_gradient(-trial.get_value(p), p);
      test.integrate_scatter(EvaluationFlags::gradients, result);
    }
  }

  /** @p terms gives those of the interior and the exterior cell, from both values and the normal.
   */
  template <int n_trial, int n_test, typename Terms>
  void on_faces(VectorType &result, const VectorType &field, const Range &faces,
                const Terms &terms) const
  {
    OnFace<n_trial> inside(data, true, n_trial > 1), outside(data, false, n_trial > 1);
    OnFace<n_test> test_inside(data, true, n_test > 1), test_outside(data, false, n_test > 1);
    for (unsigned int face = faces.first; face < faces.second; ++face)
    {
      for (auto *trial : {&inside, &outside})
      {
        trial->reinit(face);
        trial->gather_evaluate(field, EvaluationFlags::values);
      }
      test_inside.reinit(face);
      test_outside.reinit(face);
      for (unsigned int p = 0; p < inside.n_q_points; ++p)
      {
        const auto [interior, exterior] =
          terms(inside.get_value(p), outside.get_value(p), inside.get_normal_vector(p));
        test_inside.submit_value(interior, p);
        test_outside.submit_value(exterior, p);
      }
      test_inside.integrate_scatter(EvaluationFlags::values, result);
      test_outside.integrate_scatter(EvaluationFlags::values, result);
    }
  }

  void gradient_on_faces(const Data & /*data*/, VectorType &result, const VectorType &u,
                         const Range &faces) const
  {
    on_faces<1, dim>(result, u, faces,
                     [](const auto &inside, const auto &outside, const auto &normal) {
                       const auto jump = (outside - inside) * normal;
                       return std::pair((1. - is_lower(normal)) * jump, is_lower(normal) * jump);
                     });
  }

  void divergence_on_faces(const Data & /*data*/, VectorType &result, const VectorType &field,
                           const Range &faces) const
  {
    on_faces<dim, 1>(result, field, faces,
                     [](const auto &inside, const auto &outside, const auto &normal) {
                       const VectorizedArray<double> flux =
                         (inside + is_lower(normal) * (outside - inside)) * normal;
                       return std::pair(flux, -flux);
                     });
  }

  void nothing(const Data & /*data*/, VectorType & /*result*/, const VectorType & /*field*/,
               const Range & /*faces*/) const
  {}

  DoFHandler<dim> of_q;
  double inverse_volume;
  Data data;
  mutable VectorType q;
};

/** Returns whether the two operators agree. */
template <int dim>
bool compare(const unsigned int n_cells)
{
  ours::Parameters parameters;
  parameters.set("Dimension", std::to_string(dim), "");
  parameters.set("Problem/Initial value", "exp(sin(x + 2*y))", "");
  parameters.set("Mesh/Cells", std::to_string(n_cells), "");
  parameters.set("Discretization/Degrees", std::to_string(degree), "");
  const ours::Settings settings = ours::read_settings(parameters);
  const auto run = dynamic_cast<const ours::BoxBackEnd &>(*settings.back_end)
                     .solution_for<double>(settings, {"l2", degree, n_cells});
  std::vector<double> rate;
  std::cout << "ours_" << dim << "d " << best_time(20, [&] { run->system.apply(run->u, {}, rate); })
            << '\n';

  const Laplacian<dim> laplacian(
    dynamic_cast<const ours::DoFGrid<dim> &>(*run->space.grid).dof_handler);
  typename Laplacian<dim>::VectorType u(run->u.size()), image(u);
  std::copy(run->u.begin(), run->u.end(), u.begin());
  std::cout << "matrix_free_" << dim << "d " << best_time(20, [&] { laplacian.vmult(image, u); })
            << '\n';
  return std::equal(rate.begin(), rate.end(), image.begin(),
                    [](const double a, const double b) { return std::abs(a - b) < 1e-8; });
}

int main()
{
  if (compare<2>(128) && compare<3>(16))
    return 0;
  std::cerr << "The two operators disagree.\n";
  return 1;
}
