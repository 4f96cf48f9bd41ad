#include <superldg/discretization/symbol.h>
#include <superldg/numerics/dense.h>
#include <superldg/postprocess/analysis.h>
#include <superldg/time/integrator.h>
#include <superldg/time/stability.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    using Angles = std::array<double, 3>;
    using Eigenvalues = std::vector<std::complex<double>>;
    using WideEntries = std::vector<Complex<Float100>>;

    std::complex<double> rounded(const Complex<Float100> &z)
    {
      return {to_double(z.re), to_double(z.im)};
    }

    /** The symbol of all directions together, each acting on its own index of the cell. */
    class BoxSymbol
    {
    public:
      BoxSymbol(const Equation &equation, const unsigned int degree)
        : n(degree + 1)
        , dofs(integer_power(n, equation.dimension()))
        , size(equation.unknowns().size() * dofs)
      {
        for (unsigned int d = 0; d < equation.dimension(); ++d)
          axes.emplace_back(equation, d, degree, 1.);
      }

      const Eigenvalues &eigenvalues(const Angles &angles)
      {
        const auto [entry, is_new] = known.try_emplace(angles);
        if (!is_new)
          return entry->second;
        Eigenvalues matrix(size * size);
        for (std::size_t d = 0, stride = 1; d < axes.size(); ++d, stride *= n)
        {
          const std::vector<Complex<double>> line =
            axes[d].at({std::cos(angles[d]), std::sin(angles[d])});
          for (std::size_t row = 0; row < size; ++row)
            for (std::size_t j = 0; j < axes[d].size; ++j)
            {
              const std::size_t i = row % dofs / stride % n;
              const Complex<double> &value = line[(row / dofs * n + i) * axes[d].size + j];
              matrix[row * size + j / n * dofs + row % dofs - i * stride + j % n * stride] +=
                std::complex<double>(value.re, value.im);
            }
        }
        return entry->second = eigenvalues_of(matrix, size);
      }

      std::vector<Angles> coarse_grid() const
      {
        std::vector<Angles> grid(integer_power(n_angles(), axes.size()));
        for (std::size_t i = 0; i < grid.size(); ++i)
          for (std::size_t d = 0; d < axes.size(); ++d)
            grid[i][d] = 2 * M_PI *
                         static_cast<double>(i / integer_power(n_angles(), d) % n_angles()) /
                         n_angles();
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
        for (double step = M_PI / n_angles(); step > 1e-4;)
        {
          bool has_moved = false;
          for (std::size_t face = 0; face < 2 * axes.size(); ++face)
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
      unsigned int n_angles() const { return axes.size() == 1 ? 128 : (axes.size() == 2 ? 16 : 6); }

      std::size_t n, dofs, size;
      std::vector<FourierSymbol<double>> axes;
      std::map<Angles, Eigenvalues> known;
    };

    /** The equation's own symbol for exp(i w x), as expressions in w. */
    class ExactSymbol
    {
    public:
      explicit ExactSymbol(const Equation &equation)
        : m(equation.unknowns().size())
      {
        const Expression number = StateVariable{Role::geometry, 0}.expression();
        for (unsigned int j = 0; j < m; ++j)
          for (const char *function : {"cos", "sin"})
          {
            std::vector<Expression> u(m);
            u[j] = call(function, {number * Expression::variable(0)});
            for (const std::vector<Expression> &terms : equation.rates_for(u))
              parts.emplace_back(std::accumulate(terms.begin(), terms.end(), Expression()));
          }
      }

      WideEntries at(const double number)
      {
        WideEntries matrix(m * m);
        for (std::size_t p = 0; p < parts.size(); ++p)
        {
          for (auto &state : parts[p].state)
            state = {number};
          Complex<Float100> &entry = matrix[p % m * m + p / (2 * m)];
          (p / m % 2 == 0 ? entry.re : entry.im) = parts[p]({});
        }
        return matrix;
      }

      Eigenvalues eigenvalues(const double number)
      {
        const WideEntries wide = at(number);
        Eigenvalues matrix(wide.size());
        std::transform(wide.begin(), wide.end(), matrix.begin(), rounded);
        return eigenvalues_of(matrix, m);
      }

      const std::size_t m;

    private:
      std::vector<Evaluator<Float100>> parts;
    };

    /**
     * The step from @p guess to the nearest eigenvalue: tr R / tr R^2 with the resolvent R,
     * whatever its multiplicity.
     */
    Complex<Float100> step_to_eigenvalue(WideEntries matrix, const std::size_t n,
                                         const Complex<Float100> &guess)
    {
      for (std::size_t i = 0; i < n; ++i)
        matrix[i * (n + 1)] = matrix[i * (n + 1)] - guess;
      const WideEntries inverse = complex_inverse(matrix, n);
      Complex<Float100> trace, of_square;
      for (std::size_t ij = 0; ij < n * n; ++ij)
      {
        trace = ij % (n + 1) == 0 ? trace + inverse[ij] : trace;
        of_square = of_square + inverse[ij] * inverse[ij % n * n + ij / n];
      }
      const Complex<Float100> step = trace / of_square;
      return std::isfinite(modulus(step)) ? step : Complex<Float100>();
    }

    /**
     * For the wave number 1, on the finest of halved cells on which 100 digits still show the
     * error.
     */
    std::optional<double> order_of_eigenvalues(const Equation &equation, const unsigned int degree,
                                               ExactSymbol &exact)
    {
      std::optional<double> least;
      for (const std::complex<double> &rough : exact.eigenvalues(1))
      {
        Complex<Float100> value{rough.real(), rough.imag()};
        for (int iteration = 0; iteration < 5; ++iteration)
          value = value + step_to_eigenvalue(exact.at(1), exact.m, value);
        std::optional<double> order;
        double previous = 0;
        for (int halvings = 0; halvings <= 20; ++halvings)
        {
          const Float100 h = std::ldexp(1., -halvings);
          const FourierSymbol<Float100> symbol(equation, 0, degree, h);
          const double error =
            modulus(step_to_eigenvalue(symbol.at({cos(h), sin(h)}), symbol.size, value));
          if (error < 1e-100 * std::pow(16, halvings) * std::pow(degree + 1, 8))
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

  Analysis::Analysis(const Equation &equation, const unsigned int degree)
    : degree(degree)
  {
    BoxSymbol symbol(equation, degree);
    spectral_radius = symbol.greatest([](const Eigenvalues &values) {
      double largest = 0;
      for (const std::complex<double> &value : values)
        largest = std::max(largest, std::abs(value));
      return largest;
    });
    for (const auto &[name, order] : explicit_methods)
      stable_steps.emplace_back(name, -symbol.greatest([order = order](const Eigenvalues &values) {
        return -largest_stable_step(values, order);
      }));
    for (const Angles &angles : symbol.coarse_grid())
      spectrum.insert(spectrum.end(), symbol.eigenvalues(angles).begin(),
                      symbol.eigenvalues(angles).end());

    ExactSymbol exact(equation);
    eigenvalue_order = order_of_eigenvalues(equation, degree, exact);
    const FourierSymbol<double> along_x(equation, 0, degree, 1.);
    constexpr unsigned int n_waves = 96;
    for (unsigned int i = 0; i < n_waves; ++i)
    {
      const double number = M_PI * (degree + 1) * (i + 0.5) / n_waves;
      const Eigenvalues of_equation = exact.eigenvalues(number),
                        of_scheme = along_x.eigenvalues(number);
      const std::complex<double> fastest =
        *std::min_element(of_equation.begin(), of_equation.end(), [](const auto &a, const auto &b) {
          return a.imag() + a.real() / 8 < b.imag() + b.real() / 8;
        });
      // The branch is followed from long waves, where it is the exact one.
      const std::complex<double> expected = i < 2 ? fastest
                                                  : 2. * waves[i - 1].discrete -
                                                      waves[i - 2].discrete + fastest -
                                                      2. * waves[i - 1].exact + waves[i - 2].exact;
      waves.push_back({number,
                       *std::min_element(of_scheme.begin(), of_scheme.end(),
                                         [&](const auto &a, const auto &b) {
                                           return std::abs(a - expected) < std::abs(b - expected);
                                         }),
                       fastest});
    }
  }
} // namespace SuperLDG::internal
