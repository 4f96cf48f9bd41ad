// Identities of the general scheme for random weights, meshes, matrices and nonlinear terms.

#include <superldg/postprocess/filter.h>
#include <superldg/schemes/ldg/interpolants.h>
#include <superldg/solvers/resolvents.h>

#include "random_problem.h"

using Values = std::vector<Real>;

Values rate_of(const BoxScheme<Real> &scheme, const Values &u, const Values &data = {})
{
  Values rate;
  scheme.rate(0.25, u, data, rate);
  return rate;
}

/** The change of each unknown's integral, relative to the rate. */
double mass_defect(const Space<Real> &space, const Values &rate)
{
  Worst defect;
  for (std::size_t first = 0; first < rate.size(); first += space.grid->n_owned_dofs())
  {
    Values one(rate.size());
    for (std::size_t i = 0; i < space.grid->n_owned_dofs(); i += space.grid->dofs_per_cell)
      one[first + i] = 1;
    defect(to_double(inner_product(space, one, rate)) / max_norm(rate));
  }
  return defect.value;
}

void weighted_projections(Random &random)
{
  Worst moments, traces;
  for (unsigned int trial = 0; trial < 60; ++trial)
  {
    const unsigned int k = trial % 10 == 0 ? 2 : random.below(7),
                       n = trial % 10 == 0 ? 5 : 1 + random.below(6);
    TestProblem problem = random_problem(random, 1);
    problem.traces.flux[0].weight =
      parse(trial % 10 == 0 ? "1/2" : random.text(-0.5, 1.5) + " + 1e-3");
    problem.build();
    const auto space = Space<Real>::on_box(problem.periodic(), random_axes(random, 1, n), k);
    const Real start = space.axes[0][0].lower, length = space.length(0);
    const Expression u = parse("exp(sin(2*pi*x/" + full_text(length) + "))");
    Interpolants<Real> projections(space, problem, {expression_field(space, u)}, 0, {});
    for (const int component : {solution_component, 0})
    {
      const Values &p = projections.gauss_radau({0, component}).coefficients;
      const Field<Real> field =
        derivative_of(projections.functions[0], derivative_along(component));
      const Values l2 = Projector<Real>(space, problem, field, ProjectionChoice<Real>::l2())
                          .project(projections.quadrature(0), 0)
                          .coefficients;
      const bool weighs_left = (problem.traces.flux[0].side == Side::left) == (component < 0);
      const auto theta = constant_value<Real>(problem.traces.flux[0].weight);
      Evaluator<Real> exact(u, {derivative_along(component)});
      Real x = start;
      for (std::size_t j = 0; j < n; ++j)
      {
        Real left = 0, right = 0;
        for (unsigned int i = 0; i <= k; ++i)
        {
          moments(i < k ? to_double(p[j * (k + 1) + i] - l2[j * (k + 1) + i]) : 0);
          left += p[j * (k + 1) + i] * sqrt(Real(2 * i + 1));
          right += p[(j + 1) % n * (k + 1) + i] * sqrt(Real(2 * i + 1)) * (i % 2 == 0 ? 1 : -1);
        }
        x += space.axes[0][j].width;
        traces(to_double(theta * (weighs_left ? left : right) +
                         (1 - theta) * (weighs_left ? right : left) - exact({{x, 0, 0, 0}})));
      }
    }
  }
  check_below("the generalized projections keep the moments below k", moments.value, 1e-27);
  check_below("and make the weighted traces of u and q exact", traces.value, 1e-26);
}

/**
 * With nu = S + a skew matrix, and A = Q diag(w) Q^T for a reflection Q, which gives |A| too.
 */
void linear_systems(Random &random)
{
  Worst energy, mass, solver;
  for (unsigned int trial = 0; trial < 30; ++trial)
  {
    const unsigned int dim = trial < 20 ? 1 : 2, m = 1 + random.below(4);
    const auto number = [&](const double least, const double greatest) {
      return parse(random.text(least, greatest));
    };
    ExpressionMatrix nu(m, m), reflection(m, m), speeds(m, m), moduli(m, m);
    std::vector<Expression> v;
    Expression length = 0;
    for (unsigned int i = 0; i < m; ++i)
    {
      v.push_back(number(0.2, 1));
      length = length + v[i] * v[i];
    }
    for (unsigned int i = 0; i < m; ++i)
    {
      speeds(i, i) = i == 2 ? 0 : number(-2, 2);
      moduli(i, i) = call("abs", {speeds(i, i)});
      for (unsigned int j = 0; j < m; ++j)
      {
        nu(i, j) = number(-1, 1) + (i == j ? 5 : 0);
        reflection(i, j) = (i == j ? 1 : 0) - 2 * v[i] * v[j] / length;
      }
    }
    const ExpressionMatrix modulus = reflection * moduli * reflection;
    TestProblem problem;
    problem.dim = dim;
    problem.unknowns.resize(m);
    problem.terms = {{"Diffusion", {nu}},
                     {"Convection", Coefficient(dim, reflection * speeds * reflection)}};
    for (AlternatingFlux &flux : problem.traces.flux)
      flux = {random.below(2) == 0 ? Side::left : Side::right, number(0, 1.5), number(0.5, 1.5),
              number(0, 2)};
    problem.build();
    const auto space =
      Space<Real>::on_box(problem.periodic(), random_axes(random, dim, 1 + random.below(5)),
                          random.below(dim == 1 ? 6 : 3));
    const BoxScheme<Real> scheme(space, problem.equation, 0);
    const std::size_t n = space.grid->n_owned_dofs();
    const Values u = random_vector(random, m * n), rate = rate_of(scheme, u);

    Real loss = 0;
    for (unsigned int d = 0; d < dim; ++d)
    {
      const Values q = scheme.gradient(d, 0, u, {});
      const AlternatingFlux &flux = problem.traces.flux[d];
      for (unsigned int i = 0; i < m; ++i)
        for (unsigned int j = 0; j < m; ++j)
          loss += constant_value<Real>(nu(i, j)) *
                    inner_product(space, {&q[i * n], &q[i * n] + n}, {&q[j * n], &q[j * n] + n}) +
                  constant_value<Real>((2 * flux.upwind_weight - 1) / 2 * modulus(i, j) +
                                       (i == j ? flux.penalty : 0)) *
                    product_of_jumps(space, &u[i * n], &u[j * n], d);
    }
    energy(to_double(inner_product(space, u, rate) + loss) / (1 + to_double(loss)));
    mass(max_norm(rate) < 1e-25 ? 0 : mass_defect(space, rate));

    ComplexVector<Real> x;
    make_resolvent(*scheme.assembled, {})->at({3, 0})->solve({u, {}}, x);
    const Values image = rate_of(scheme, x.re);
    for (std::size_t i = 0; i < u.size(); ++i)
      solver(to_double(3 * x.re[i] - image[i] - u[i]));
  }
  check_below("systems: (u, u') = -(nu q, q) - [u] ((lambda - 1/2) |A| + tau) [u]", energy.value,
              1e-27);
  check_below("systems: each unknown is conserved", mass.value, 1e-27);
  check_below("systems: the solvers invert shift - A", solver.value, 1e-22);
}

Expression random_function(Random &random, const std::vector<Expression> &variables,
                           const unsigned int depth)
{
  if (depth == 0)
    return variables[random.below(variables.size())] * parse(random.text(0.3, 1));
  const Expression a = random_function(random, variables, depth - 1),
                   b = random_function(random, variables, depth - 1);
  return std::vector<Expression>{a * b, a + call("sin", {b}), a / (2 + b * b),
                                 call("exp", {a / 4}) - b, call("tanh", {a}) * b}[random.below(5)];
}

void jacobians(Random &random)
{
  Worst defect;
  for (unsigned int trial = 0; trial < 36; ++trial)
  {
    const unsigned int dim = trial < 28 ? 1 : 2, m = 1 + trial % 2;
    TestProblem problem;
    problem.dim = dim;
    problem.unknowns.resize(m);
    std::vector<Expression> variables = Equation(dim, m).unknowns();
    variables.insert(variables.end(), {variables[0], parse("cos(x + t)")});
    for (const auto &[term, count, columns] :
         {std::tuple("Diffusion", 1U, m), {"Production", 1, 1}, {"Convective flux", dim, 1}})
      for (ExpressionMatrix &part :
           problem.terms[term] = Coefficient(count, ExpressionMatrix(m, columns)))
        for (Expression &entry : part.entries)
          entry = random_function(random, variables, 2);
    problem.traces.numerical_flux =
      *numerical_flux_registry().find(trial % 4 == 0 ? "godunov" : "lax-friedrichs");
    for (unsigned int face = 0; face < 2 && trial % 3 == 0; ++face)
    {
      set_boundary(problem, face, face == trial % 2 ? "dirichlet" : "robin");
      problem.traces.boundary[face].coefficient = parse("1 + t");
    }
    problem.build();
    const auto space =
      Space<Real>::on_box(problem.periodic(), random_axes(random, dim, 3), 1 + random.below(2));
    BoxScheme<Real> scheme(space, problem.equation, 0);
    const auto smooth_vector = [&](const std::size_t size) {
      Values v = random_vector(random, size);
      for (std::size_t i = 0; i < size; ++i)
        v[i] *= i % space.grid->dofs_per_cell == 0 ? 1 : 1e-3;
      return v;
    };
    const Values u = smooth_vector(m * space.grid->n_owned_dofs()),
                 v = random_vector(random, u.size()),
                 data =
                   smooth_vector(m * space.grid->boundary_faces.size() * space.grid->dofs_per_cell);
    scheme.refine_quadrature(0.25, u, data, 1e-12);
    Values after = u, before = u, image;
    add_scaled<Real>(1e-11, v, after);
    add_scaled<Real>(-1e-11, v, before);
    after = rate_of(scheme, after, data);
    before = rate_of(scheme, before, data);
    scheme.jacobian(0.25, u, data)->apply(v, {}, image);
    for (std::size_t i = 0; i < u.size(); ++i)
      defect(to_double((after[i] - before[i]) / 2e-11 - image[i]) / max_norm(image));
  }
  // The Jacobian has a quadrature of its own, which is exact at constant states.
  check_below("the Jacobian of random terms is the slope of the rate", defect.value, 1e-4);
}

void nonlinear_and_higher_terms(Random &random)
{
  Worst mass, entropy, airy, biharmonic;
  for (unsigned int trial = 0; trial < 20; ++trial)
  {
    const Axes<Real> axes = random_axes(random, 1, 2 + random.below(5));
    const auto space = Space<Real>::on_box({{true, true, true}}, axes, 1 + random.below(4));
    const Values u = random_vector(random, space.grid->n_owned_dofs());
    const Expression w = Equation().unknowns()[0], size = parse(random.text(0.2, 2)),
                     sign = trial % 2 == 0 ? 1 : -1;
    const auto scheme_with = [&](const std::string &term, const Expression &value) {
      TestProblem problem;
      set(problem, term, value);
      problem.traces.flux[0].side = trial % 4 < 2 ? Side::left : Side::right;
      problem.traces.numerical_flux = *numerical_flux_registry().find(
        trial % 4 < 2 || !value.derivative(w.nodes()[0].value, 3).is_zero() ? "godunov"
                                                                            : "lax-friedrichs");
      problem.build();
      auto scheme = std::make_unique<BoxScheme<Real>>(space, problem.equation, 0);
      mass(mass_defect(space, rate_of(*scheme, u)));
      return scheme;
    };
    for (const Expression &flux : {sign * size * w * w, w * w * w - size * w})
      entropy(
        to_double(inner_product(space, u, rate_of(*scheme_with("Convective flux", flux), u))) < 0
          ? 0
          : 1);

    const auto third = scheme_with("Dispersion", sign * size),
               fourth = scheme_with("Hyperdiffusion", size);
    const Values q = third->gradient(0, 0, u, {});
    airy(to_double(inner_product(space, u, rate_of(*third, u)) /
                     (constant_value<Real>(size) * product_of_jumps(space, q.data(), q.data(), 0)) +
                   0.5));
    const Values r = rate_of(*scheme_with("Diffusion", 1), u);
    biharmonic(to_double(inner_product(space, u, rate_of(*fourth, u)) /
                           (constant_value<Real>(size) * inner_product(space, r, r)) +
                         1));
  }
  check_below("fluxes and higher terms conserve the mass", mass.value, 1e-28);
  check_below("Godunov's and Lax and Friedrichs' fluxes dissipate the energy", entropy.value, 0);
  check_below("dispersion: (u, u') = -|delta| [q]^2 / 2", airy.value, 1e-26);
  check_below("hyperdiffusion: (u, u') = -mu |r|^2", biharmonic.value, 1e-27);
}

void filter_reproduces_polynomials(Random &random)
{
  Worst kernel_moments, defect;
  for (unsigned int trial = 0; trial < 24; ++trial)
  {
    const unsigned int k = 1 + trial % 4, dim = trial < 20 ? 1 : 2;
    // The moments of the kernel about the point, from those of one spline: a sum of k+1 uniform
    // variables
    const Float100 shift = trial < 4 ? 0 : random.between(-1.5, 1.5) * k;
    std::vector<Float100> moments(2 * k + 1);
    const std::vector<Float100> weights = kernel_coefficients(k, shift);
    for (unsigned int g = 0; g <= 2 * k; ++g)
      for (unsigned int p = 0; p <= 2 * k; ++p)
        moments[p] += weights[g] * pow(shift + g - k, p);
    for (unsigned int factor = 0; factor <= k; ++factor)
      for (unsigned int p = 2 * k; p >= 2; --p)
      {
        Float100 binomial = 1;
        for (unsigned int j = 2; j <= p; j += 2)
        {
          binomial *= Float100((p - j + 2) * (p - j + 1)) / (j * (j - 1));
          moments[p] += binomial * moments[p - j] / (pow(Float100(2), j) * (j + 1));
        }
      }
    for (unsigned int p = 0; p <= 2 * k; ++p)
      kernel_moments(to_double(moments[p] - (p == 0 ? 1 : 0)));

    // On equal cells the kernel does not see the projection's error of a polynomial of degree 2k.
    Axes<Real> axes = random_axes(random, dim, 3 * k + 3);
    const bool is_uniform = trial % 8 < 4;
    for (auto &axis : axes)
      for (std::size_t j = 0; j < axis.size() && is_uniform; ++j)
        axis[j] = {Real(j) / 8, Real(1) / 8};
    const auto space = Space<Real>::on_box({}, axes, k);
    const std::string power = "^" + std::to_string(is_uniform ? 2 * k : k);
    const Field<Real> polynomial = expression_field(
      space, parse("(x/9 - " + random.text(0, 1) + ")" + power + "*(1 + y/9)" + power));
    const Values u = project_on_halves(space, polynomial, k);
    const Sampler<Real> filtered = filtered_field(space, u.data())({MultiIndex{}}),
                        exact = polynomial({MultiIndex{}});
    for (std::size_t cell = 0; cell < space.grid->n_owned_cells; cell += dim * dim * dim - dim + 1)
    {
      Samples<Real> found, wanted;
      const TensorPoints<Real> points = tensor_points<Real>(dim, {0, random.between(0, 1), 1});
      filtered(cell, points, 0, found);
      exact(cell, points, 0, wanted);
      for (std::size_t i = 0; i < found[0].size(); ++i)
        defect(to_double(found[0][i] - wanted[0][i]));
    }
  }
  check_below("the kernel, shifted or not, has no moments from 1 to 2k", kernel_moments.value,
              1e-95);
  check_below("the filter reproduces degree 2k on equal cells, and k on others, up to the ends",
              defect.value, 1e-22);
}

int main()
{
  Random random;
  weighted_projections(random);
  linear_systems(random);
  jacobians(random);
  nonlinear_and_higher_terms(random);
  filter_reproduces_polynomials(random);
}
