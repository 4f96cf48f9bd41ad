// u_node_max of studies/burgers.prm for k = 3 and N = 32 from the L2 projection, right to 1%: by a
// plain deal.II program on SUNDIALS, and by SuperLDG. Neither knows the answer.
// Usage: sundials PRM_FOLDER. Prints names and seconds.

#include <superldg/program/study/study.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/sundials/arkode.h>

#include <arkode/arkode_arkstep.h>
#include <iostream>

#include "timing.h"

using namespace dealii;

constexpr unsigned int degree = 3, n_cells = 32, n = degree + 1, n_dofs = n * n_cells;
constexpr double h = 2 * numbers::PI / n_cells;

/** Diffusion is implicit, and convection and the source are explicit. */
class Burgers
{
public:
  Burgers()
  {
    const FE_DGQLegendre<1> fe(degree);
    for (unsigned int i = 0; i < n; ++i)
    {
      left[i] = fe.shape_value(i, Point<1>(0));
      right[i] = fe.shape_value(i, Point<1>(1));
      for (unsigned int p = 0; p < gauss.size(); ++p)
      {
        values(p, i) = fe.shape_value(i, gauss.point(p));
        slopes(p, i) = fe.shape_grad(i, gauss.point(p))[0] / h;
      }
    }
    DynamicSparsityPattern couplings(n_dofs);
    for (unsigned int i = 0; i < n_dofs; ++i)
      for (unsigned int j = 0; j < 2 * n; ++j)
        couplings.add(i, (i / n * n + n_dofs - n + j) % n_dofs);
    pattern.copy_from(couplings);
    gradient.reinit(pattern);
    for (unsigned int row = 0; row < n_dofs; ++row)
      for (unsigned int i = row % n, j = 0; j < n; ++j)
      {
        gradient.add(row, row - i + j, right[i] * right[j] / h);
        gradient.add(row, (row - i + n_dofs - n + j) % n_dofs, -left[i] * right[j] / h);
        for (unsigned int p = 0; p < gauss.size(); ++p)
          gradient.add(row, row - i + j, -gauss.weight(p) * slopes(p, i) * values(p, j));
      }
    stiffness.reinit(wide_pattern);
    gradient.Tmmult(stiffness, gradient);
    sine = project([](const double x) { return std::sin(x); });
    product = project([](const double x) { return std::sin(x) * std::cos(x); });
  }

  double node_error(const double tolerance) const
  {
    SUNDIALS::ARKode<Vector<double>>::AdditionalData settings;
    settings.initial_step_size = 1e-3;
    settings.output_period = 1;
    settings.minimum_step_size = 1e-12;
    settings.implicit_function_is_linear = settings.implicit_function_is_time_independent = true;
    settings.absolute_tolerance = settings.relative_tolerance = tolerance;
    SUNDIALS::ARKode<Vector<double>> ode(settings);
    Vector<double> u = sine, q(u);
    SparseMatrix<double> shifted(wide_pattern);
    SparseDirectUMFPACK factors;
    double factored = 0;
    ode.explicit_function = [&](const double t, const auto &y, auto &rate) {
      convect(t, y, rate);
      return 0;
    };
    ode.implicit_function = [&](double /*t*/, const auto &y, auto &rate) {
      gradient.vmult(q, y);
      gradient.Tvmult(rate, q *= -1);
      return 0;
    };
    ode.jacobian_times_vector = [&](const auto &v, auto &image, const double t, auto &&...) {
      ode.implicit_function(t, v, image);
      return 0;
    };
    ode.jacobian_preconditioner_solve = [&](double /*t*/, const auto & /*y*/, const auto & /*rate*/,
                                            const auto &r, auto &z, const double gamma, auto...) {
      if (gamma != std::exchange(factored, gamma))
      {
        shifted = IdentityMatrix(n_dofs);
        shifted.add(gamma, stiffness);
        factors.initialize(shifted);
      }
      factors.vmult(z, r);
      return 0;
    };
    ode.solve_linearized_system = [](auto & /*matrix*/, auto &inverse, auto &x, const auto &b,
                                     double /*tolerance*/) {
      inverse.vmult(x, b);
      return 0;
    };
    ode.custom_setup = [](void *memory) { ARKStepSetMaxNumSteps(memory, 1'000'000); };
    ode.solve_ode(u);

    double error = 0;
    for (unsigned int cell = 0; cell < n_cells; ++cell)
      error =
        std::max(error, std::abs(trace(u, cell, right) - std::exp(-1) * std::sin((cell + 1) * h)));
    return error;
  }

private:
  static double trace(const Vector<double> &u, const unsigned int cell,
                      const std::array<double, n> &end)
  {
    return std::inner_product(end.begin(), end.end(), u.begin() + std::size_t(cell) * n, 0.);
  }

  template <typename Function>
  Vector<double> project(const Function &f) const
  {
    Vector<double> result(n_dofs);
    for (unsigned int cell = 0; cell < n_cells; ++cell)
      for (unsigned int p = 0; p < gauss.size(); ++p)
        for (unsigned int i = 0; i < n; ++i)
          result[cell * n + i] +=
            gauss.weight(p) * values(p, i) * f((cell + gauss.point(p)[0]) * h);
    return result;
  }

  void convect(const double t, const Vector<double> &u, Vector<double> &rate) const
  {
    rate.equ(std::exp(-2 * t), product);
    for (unsigned int cell = 0; cell < n_cells; ++cell)
    {
      for (unsigned int p = 0; p < gauss.size(); ++p)
      {
        const double value = std::inner_product(&values(p, 0), &values(p, 0) + n,
                                                u.begin() + std::size_t(cell) * n, 0.);
        for (unsigned int i = 0; i < n; ++i)
          rate[cell * n + i] += gauss.weight(p) * slopes(p, i) * value * value / 2;
      }
      const unsigned int next = (cell + 1) % n_cells;
      const double speed = std::max({trace(u, cell, right), -trace(u, next, left), 0.}),
                   godunov = speed * speed / 2;
      for (unsigned int i = 0; i < n; ++i)
      {
        rate[cell * n + i] -= godunov * right[i] / h;
        rate[next * n + i] += godunov * left[i] / h;
      }
    }
  }

  const QGauss<1> gauss{7};
  FullMatrix<double> values{gauss.size(), n}, slopes{gauss.size(), n};
  std::array<double, n> left{}, right{};
  SparsityPattern pattern, wide_pattern;
  SparseMatrix<double> gradient, stiffness;
  Vector<double> sine, product;
};

int main(int argc, char **argv)
{
  const std::string folder = argc > 1 ? argv[1] : "prm";
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  double our_error = 0, their_error = 0;
  std::cout << "ours " << best_time(10, [&] {
    SuperLDG::Study study;
    study.read(folder + "/../benchmarks/studies/burgers.prm");
    study.set("Discretization/Degrees", std::to_string(degree));
    study.set("Discretization/Initial data", "l2");
    study.set("Mesh/Cells", std::to_string(n_cells));
    study.set("Output/Measures", "node_max");
    our_error = study.compute()[0].errors.at("u_node_max").value;
  }) << '\n';
  std::cout << "sundials " << best_time(3, [&] {
    const Burgers burgers;
    double previous = HUGE_VAL;
    for (int digits = 8; digits <= 15; ++digits)
      if (their_error = burgers.node_error(std::pow(0.1, digits));
          std::abs(std::exchange(previous, their_error) / their_error - 1) < 0.01)
        break;
  }) << '\n';
  if (std::abs(their_error / our_error - 1) < 0.02) // its last two results may agree a little early
    return 0;
  std::cerr << "The two programs disagree: " << our_error << " and " << their_error << ".\n";
  return 1;
}
