#include <superldg/assembly/tensor/symbol.h>
#include <superldg/base/by_dimension.h>
#include <superldg/base/text.h>
#include <superldg/numerics/dense.h>
#include <superldg/postprocess/analysis.h>
#include <superldg/time/stability.h>

#include <numeric>

#include "exact_symbol.h"

namespace SuperLDG::internal
{
  namespace
  {
    using Angles = std::array<double, 3>;

    /** The symbol of all directions together, each acting on its own index of the cell. */
    class BoxSymbol
    {
    public:
      BoxSymbol(const Problem &problem, const unsigned int degree)
        : equation(problem.equation)
        , dim(problem.dim)
        , n(degree + 1)
        , dofs(integer_power(n, dim))
        , has_total_degree(problem.has_total_degree)
      {
        for (const WeakTerm &term : equation.terms())
          for (const LocalForm &form : LocalForm::of(term))
            if (form.part < lower_boundary_part)
              links.push_back(
                {term.target, form.trial.index, term.direction,
                 form.slot() == own_slot ? 0 : normal_of(form.slot()),
                 form.constant_block(degree, 1.,
                                     frozen_value(form.coefficient, term.direction, degree, 1.))});
      }

      const Eigenvalues &eigenvalues(const Angles &angles)
      {
        const auto [entry, is_new] = known.try_emplace(angles);
        if (!is_new)
          return entry->second;
        const std::size_t m = equation.unknowns().size();
        const std::size_t n_columns = (m + equation.is_algebraic.size()) * dofs;
        // Each field and each equation by rows, in terms of the unknowns and any implicit rates
        std::vector<Complex<double>> fields(equation.n_fields() * dofs * n_columns),
          rows(m * dofs * n_columns);
        for (std::size_t i = 0; i < n_columns; ++i)
          fields[i * (n_columns + 1)] = {1, 0};
        for (const Link &link : links)
          add_link(link, angles, n_columns, &fields[link.source * dofs * n_columns],
                   &(link.target < m ? rows : fields)[link.target * dofs * n_columns]);
        for (std::size_t i = 0; i < m * dofs && n_columns > m * dofs; ++i)
          if (!has_mode(i % dofs))
            rows[i * (n_columns + 1) + (equation.is_algebraic[i / dofs] ? 0 : m * dofs)] = {1, 0};

        Eigenvalues matrix;
        for (const Complex<double> &value : solved_for_rates(rows, equation.is_algebraic, dofs))
          matrix.emplace_back(value.re, value.im);
        return entry->second = eigenvalues_of(matrix, m * dofs);
      }

      std::vector<Angles> coarse_grid() const
      {
        std::vector<Angles> grid(integer_power(n_angles(), dim));
        for (std::size_t i = 0; i < grid.size(); ++i)
          for (std::size_t d = 0; d < dim; ++d)
            grid[i][d] = 2 * M_PI * static_cast<double>(index_along(i, n_angles(), d)) / n_angles();
        return grid;
      }

      /** Over all angles: the best of a grid, and then a compass search. */
      double greatest(const std::function<double(const Eigenvalues &)> &objective)
      {
        std::pair<double, Angles> best(-HUGE_VAL, {});
        const auto improves = [&](const Angles &angles) {
          const double value = objective(eigenvalues(angles));
          return value > best.first && (best = {value, angles}, true);
        };
        for (const Angles &angles : coarse_grid())
          improves(angles);
        constexpr double last_step = 1e-4; // the maximum then has twice as many digits
        for (double step = M_PI / n_angles(); step > last_step;)
        {
          bool has_moved = false;
          for (std::size_t face = 0; face < 2 * dim; ++face)
          {
            Angles next = best.second;
            next[face / 2] += face % 2 == 0 ? step : -step;
            has_moved = improves(next) || has_moved;
          }
          step /= has_moved ? 1 : 2;
        }
        return best.first;
      }

    private:
      unsigned int n_angles() const { return by_dimension<unsigned int>(dim, 128, 16, 6); }

      /** A block along one axis, on the cell at an offset. */
      struct Link
      {
        unsigned int target, source, direction;
        int offset;
        Matrix<double> block;
      };

      bool has_mode(std::size_t mode) const
      {
        std::size_t total = 0;
        for (; mode > 0 && has_total_degree; mode /= n)
          total += mode % n;
        return total < n;
      }

      void add_link(const Link &link, const Angles &angles, const std::size_t n_columns,
                    const Complex<double> *source, Complex<double> *target) const
      {
        const double angle = link.offset * angles[link.direction];
        const Complex<double> phase{std::cos(angle), std::sin(angle)};
        const std::size_t stride = integer_power(n, link.direction);
        for (std::size_t row = 0; row < dofs && !link.block.empty(); ++row)
          for (std::size_t i = row / stride % n, j = 0; j < n && has_mode(row); ++j)
            for (std::size_t column = 0; column < n_columns; ++column)
              target[row * n_columns + column] =
                target[row * n_columns + column] +
                phase * link.block(i, j) *
                  source[(row - i * stride + j * stride) * n_columns + column];
      }

      const Equation &equation;
      std::size_t dim, n, dofs;
      bool has_total_degree;
      std::vector<Link> links;
      std::map<Angles, Eigenvalues> known;
    };

    /**
     * For the wave number 1, on the finest of halved cells on which 100 digits still show the
     * error.
     */
    std::optional<double> order_of_eigenvalues(const Equation &equation, const unsigned int degree,
                                               ExactSymbol &exact)
    {
      std::optional<double> least;
      for (const std::complex<double> &approximate : exact.eigenvalues(1))
      {
        const Complex<Float100> value = refined_eigenvalue(exact, approximate);
        std::optional<double> order;
        double previous = 0;
        for (int halvings = 0; halvings <= 20; ++halvings)
        {
          const Float100 h = std::ldexp(1., -halvings);
          const FourierSymbol<Float100> symbol(equation, 0, degree, h);
          const double error =
            modulus(step_to_eigenvalue(symbol.at({cos(h), sin(h)}), symbol.size, value));
          constexpr double round_off = 1e-100; // before the symbol magnifies it
          if (error < round_off * std::pow(16, halvings) * std::pow(degree + 1, 8))
            break;
          if (halvings > 0)
            order = std::log2(previous / error);
          previous = error;
        }
        if (order && (!least || *order < *least))
          least = order;
      }
      return least;
    }
  } // namespace

  std::string instability_of(const Problem &problem, const Box &box, const unsigned int degree,
                             const unsigned int n_cells)
  {
    constexpr unsigned int n_waves = 16;
    constexpr double round_off = 1e-6, refinement = 64;
    std::array<double, 4> point{};
    for (unsigned int v = 0; v <= time_variable; ++v)
      point[v] = (box[v].first + box[v].second) / 2;
    std::vector<double> state;
    for (const Expression &unknown : problem.equation.unknowns())
      state.push_back(Evaluator<double>(problem.on_solution(unknown))(point));

    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const auto growth = [&](const double width) {
        const FourierSymbol<double> symbol(problem.equation, d, degree, width, point, state);
        double largest = 0, radius = 0;
        for (unsigned int wave = 1; wave <= n_waves; ++wave)
          for (const std::complex<double> &rate : symbol.eigenvalues(M_PI * wave / n_waves))
          {
            largest = std::max(largest, rate.real());
            radius = std::max(radius, std::abs(rate));
          }
        return largest > round_off * radius ? largest : 0;
      };
      // What the equation itself amplifies has a bounded rate.
      const double h = (box[d].second - box[d].first) / n_cells, fine = h / refinement;
      if (const double rate = growth(fine);
          rate > 0 && growth(fine / refinement) > refinement / 4 * rate)
        return "The scheme is unstable for k = " + std::to_string(degree) +
               ": by its Fourier symbol, a wave along " + "xyz"[d] + " grows at the rate " +
               general(rate, 3) + " on cells of width " + general(fine, 3) +
               ", and ever faster on smaller ones.";
    }
    return "";
  }

  Analysis::Analysis(const Problem &problem, const unsigned int degree,
                     const std::map<std::string, Tableau> &methods)
    : degree(degree)
    , leading_error(leading_error_of(problem, degree))
  {
    const Equation &equation = problem.equation;
    if (leading_error && problem.has_total_degree && problem.dim > 1)
      leading_error = {leading_error->shape, {}, {}, leading_error->order, {}, {}, false};
    BoxSymbol symbol(problem, degree);
    spectral_radius = symbol.greatest([](const Eigenvalues &values) {
      double largest = 0;
      for (const std::complex<double> &value : values)
        largest = std::max(largest, std::abs(value));
      return largest;
    });
    const auto add_step = [&](const std::string &name, const std::vector<double> &polynomial,
                              const double harmless_radius) {
      stable_steps.emplace_back(name, -symbol.greatest([&](const Eigenvalues &values) {
        return -largest_stable_step(values, polynomial, harmless_radius);
      }));
    };
    // The regions of these three hold the unit half disc.
    for (const auto &[name, order] : {std::pair("ssp3", 3), {"rk4", 4}, {"ssp9", 9}})
      add_step(name, taylor_polynomial(order), 1);
    for (const auto &[name, tableau] : methods)
      add_step(name, tableau.stability_polynomial(), 0);
    for (const Angles &angles : symbol.coarse_grid())
      append_range(spectrum, symbol.eigenvalues(angles));

    ExactSymbol exact(equation);
    eigenvalue_order = order_of_eigenvalues(equation, degree, exact);
    const FourierSymbol<double> along_x(equation, 0, degree, 1.);
    constexpr unsigned int n_waves = 96;
    for (unsigned int i = 0; i < n_waves; ++i)
    {
      const double number = M_PI * (degree + 1) * (i + 0.5) / n_waves;
      const Eigenvalues of_equation = exact.eigenvalues(number);
      const Eigenvalues of_scheme = along_x.eigenvalues(number);
      const std::complex<double> fastest = fastest_of(of_equation);
      // The branch is followed from long waves, where it is the exact one.
      std::complex<double> expected = fastest;
      if (i >= 2) // the distance between the two goes on as before
        expected += 2. * (waves[i - 1].discrete - waves[i - 1].exact) -
                    (waves[i - 2].discrete - waves[i - 2].exact);
      waves.push_back({number,
                       *std::min_element(of_scheme.begin(), of_scheme.end(),
                                         [&](const auto &a, const auto &b) {
                                           return std::abs(a - expected) < std::abs(b - expected);
                                         }),
                       fastest});
    }
  }
} // namespace SuperLDG::internal
