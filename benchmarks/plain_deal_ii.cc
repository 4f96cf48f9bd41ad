// u_node_max of Example 1 for k = 3 and N = 64, right to 1%, by plain deal.II in double and by
// SuperLDG. First the steps alone are timed, with the fewest that meet the known answer. Then each
// side goes from the problem to a result that it has verified. Usage: plain_deal_ii PRM_FOLDER.
// Prints names and seconds.

#include <superldg/superldg.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/sparse_direct.h>

#include <deque>
#include <iostream>

#include "timing.h"

using namespace dealii;

constexpr unsigned int degree = 3, n_cells = 64;

/** u' = A u with A = D G. The start and the matrices come from our calls. */
struct System
{
  System()
  {
    std::vector<double> widths(n_cells, 1.5 * numbers::PI / n_cells);
    std::fill(widths.begin() + n_cells / 2, widths.end(), 2.5 * numbers::PI / n_cells);
    GridGenerator::subdivided_hyper_rectangle(triangulation, {widths}, Point<1>(0),
                                              Point<1>(2 * numbers::PI), true);
    std::vector<GridTools::PeriodicFacePair<Triangulation<1>::cell_iterator>> ends;
    GridTools::collect_periodic_faces(triangulation, 0, 1, 0, ends);
    triangulation.add_periodicity(ends);
    dof_handler.reinit(triangulation);
    dof_handler.distribute_dofs(FE_DGQLegendre<1>(degree));

    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    SuperLDG::make_sparsity_pattern(dof_handler, couplings);
    pattern.copy_from(couplings);
    for (const auto &[form, matrix] : {std::pair(SuperLDG::Form::gradient, &gradient),
                                       {SuperLDG::Form::divergence, &divergence},
                                       {SuperLDG::Form::stiffness, &negative_rate}})
    {
      matrix->reinit(pattern);
      SuperLDG::assemble_matrix(dof_handler, {}, form, *matrix);
      for (auto entry : *matrix)
        entry.value() /= widths[entry.row() / (degree + 1)];
    }
    start.reinit(dof_handler.n_dofs());
    SuperLDG::project_corrected(
      dof_handler, {},
      ScalarFunctionFromFunctionObject<1>([](const Point<1> &p) { return std::sin(p[0]); }), start);
  }

  /** Through q, since the product with A itself has too much round-off for an error of 6e-14. */
  void rate(const Vector<double> &u, Vector<double> &result) const
  {
    q.reinit(u, true);
    gradient.vmult(q, u);
    divergence.vmult(result, q);
  }

  double node_error(const Vector<double> &u) const
  {
    double error = 0;
    for (const auto &cell : triangulation.active_cell_iterators())
    {
      double trace = 0;
      for (unsigned int i = 0; i <= degree; ++i)
        trace += std::sqrt(2 * i + 1) * u(cell->index() * (degree + 1) + i);
      error = std::max(error, std::abs(trace - std::exp(-1) * std::sin(cell->vertex(1)[0])));
    }
    return error;
  }

  Triangulation<1> triangulation;
  DoFHandler<1> dof_handler;
  SparsityPattern pattern;
  SparseMatrix<double> gradient, divergence, negative_rate;
  Vector<double> start;
  mutable Vector<double> q;
};

/** The classical Runge-Kutta method, in Horner's form. */
double explicit_error(const System &system, const unsigned int n_steps)
{
  Vector<double> u = system.start, stage(u), rate(u);
  for (unsigned int step = 0; step < n_steps; ++step)
  {
    stage = u;
    for (unsigned int j = 4; j > 0; --j)
    {
      system.rate(stage, rate);
      stage = u;
      stage.add(1. / n_steps / j, rate);
    }
    u.swap(stage);
  }
  return system.node_error(u);
}

/** Radau IIA with an odd number s of stages, of order 2s - 1: R(z) = 1 + z sum of w / (pole - z).
 */
struct RadauIIA
{
  using Wide = std::complex<long double>;

  explicit RadauIIA(const int s)
  {
    const auto pade = [](const int m, const int n, const Wide z) {
      Wide sum = 0, term = 1;
      for (int j = 0; j <= m; ++j)
      {
        sum += term;
        term *= z * (1.L * (m - j) / ((m + n - j) * (j + 1)));
      }
      return sum;
    };
    const Wide leading = std::tgamma(1.L * s) / std::tgamma(2.L * s) * -1;

    std::vector<Wide> roots(s), slopes(s); // of the denominator, by Weierstrass's iteration
    for (int i = 0; i < s; ++i)
      roots[i] = std::polar(1.L * s, 1.L + i);
    for (int iteration = 0; iteration < 500 * s; ++iteration)
    {
      const int i = iteration % s;
      slopes[i] = leading;
      for (int j = 0; j < s; ++j)
        slopes[i] *= j == i ? 1 : roots[i] - roots[j];
      roots[i] -= pade(s, s - 1, -roots[i]) / slopes[i];
    }
    for (int i = 0; i < s; ++i)
      if (roots[i].imag() > -1e-9) // a complex pole also counts for its conjugate
        terms.emplace_back(roots[i], (roots[i].imag() > 1e-9 ? -2.L : -1.L) *
                                       pade(s - 1, s, roots[i]) / (roots[i] * slopes[i]));
  }

  /** With one UMFPACK factorization for each term. */
  double operator()(const System &system, const unsigned int n_steps) const
  {
    using Complex = std::complex<double>;
    std::deque<SparseDirectUMFPACK> solvers;
    for (const auto &term : terms)
    {
      const auto factorize = [&](auto &&matrix, const auto shift) {
        for (const auto &entry : system.negative_rate)
          matrix.set(entry.row(), entry.column(),
                     entry.value() + (entry.row() == entry.column() ? shift : 0.));
        solvers.emplace_back().initialize(matrix);
      };
      if (term.first.imag() < 1e-9)
        factorize(SparseMatrix<double>(system.pattern), term.first.real() * n_steps);
      else
        factorize(SparseMatrix<Complex>(system.pattern), term.first * (1. * n_steps));
    }

    Vector<double> u = system.start, rate(u), real(u), sum(u);
    Vector<Complex> complex(u.size());
    for (unsigned int step = 0; step < n_steps; ++step)
    {
      system.rate(u, rate);
      sum = 0;
      for (std::size_t t = 0; t < terms.size(); ++t)
        if (const auto &[pole, weight] = terms[t]; pole.imag() < 1e-9)
        {
          solvers[t].solve(real = rate);
          sum.add(weight.real(), real);
        }
        else
        {
          std::copy(rate.begin(), rate.end(), complex.begin());
          solvers[t].solve(complex);
          for (unsigned int i = 0; i < u.size(); ++i)
            sum(i) += (weight * complex(i)).real();
        }
      u += sum;
    }
    return system.node_error(u);
  }

  std::vector<std::pair<std::complex<double>, std::complex<double>>> terms;
};

int main(const int argc, char **argv)
{
  SuperLDG::Study study;
  study.read(std::string(argc > 1 ? argv[1] : "prm") + "/heat-periodic.prm");
  study.set("Discretization/Degrees", std::to_string(degree));
  study.set("Mesh/Cells", std::to_string(n_cells));
  study.set("Output/Measures", "node_max");
  study.set("Time/Tolerance", "1e-17");
  double truth = 0;
  std::cout << "our_run "
            << best_time(20, [&] { truth = study.compute()[0].errors.at("u_node_max").value; })
            << '\n';

  const System system;
  const auto report = [&](const char *name, const auto &method, unsigned int n_steps) {
    for (int attempt = 0; attempt < 60; ++attempt, n_steps += 1 + n_steps / 16)
      if (std::abs(method(system, n_steps) / truth - 1) < 0.01)
      {
        std::cout << name << ' ' << best_time(5, [&] { method(system, n_steps); }) << '\n'
                  << name << "_steps " << n_steps << '\n';
        return;
      }
  };
  report("rk4", explicit_error, 29'000); // the limit of stability
  report("radau3", RadauIIA(3), 32);
  report("radau5", RadauIIA(5), 2);
  report("radau7", RadauIIA(7), 2);

  study.set("Time/Tolerance", "0");
  std::cout << "our_verified " << best_time(20, [&] { study.compute(); }) << '\n';
  for (const int stages : {3, 5, 7})
  {
    // The steps are doubled until two results agree. Round-off may prevent that, or fake it.
    double error = 0;
    const double seconds = best_time(5, [&] {
      const System own_system;
      const RadauIIA method(stages);
      double previous = HUGE_VAL;
      for (unsigned int n_steps = 2; n_steps <= 4096; n_steps *= 2)
        if (error = method(own_system, n_steps);
            std::abs(std::exchange(previous, error) / error - 1) < 0.01)
          return;
      error = HUGE_VAL;
    });
    if (std::abs(error / truth - 1) < 0.01)
      std::cout << "radau" << stages << "_verified " << seconds << '\n';
  }
}
