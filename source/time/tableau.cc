#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/parser.h>
#include <superldg/time/tableau.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** Rows may leave out their last zeros. */
    struct NamedMethod
    {
      std::string name, constants, rows, explicit_rows;
    };

    const std::vector<NamedMethod> &named_methods()
    {
      static const std::vector<NamedMethod> methods = {
        // Ascher, Ruuth and Spiteri (1997), 2.1, 2.6 and 2.8: implicit and explicit stages, order
        {"ars111", "", "0; 0, 1; 0, 1", "0; 1; 1"},
        {"ars222", "g = 1 - sqrt(2)/2, d = 1 - 1/(2*g)", "0; 0, g; 0, 1 - g, g; 0, 1 - g, g",
         "0; g; d, 1 - d; d, 1 - d"},
        {"ars443", "",
         "0; 0, 1/2; 0, 1/6, 1/2; 0, -1/2, 1/2, 1/2; 0, 3/2, -3/2, 1/2, 1/2; 0, 3/2, -3/2, 1/2, "
         "1/2",
         "0; 1/2; 11/18, 1/18; 5/6, -5/6, 1/2; 1/4, 7/4, 3/4, -7/4; 1/4, 7/4, 3/4, -7/4"},
        {"backward-euler", "", "1; 1", ""},
        {"crank-nicolson", "", "0; 1/2, 1/2; 1/2, 1/2", ""},
        {"rk4", "", "0; 1/2; 0, 1/2; 0, 0, 1; 1/6, 1/3, 1/3, 1/6", ""},
        // L-stable: Alexander (1977), and Hairer and Wanner's of five stages (volume II, page 100)
        {"sdirk2", "g = 1 - sqrt(2)/2", "g; 1 - g, g; 1 - g, g", ""},
        {"sdirk3",
         "g = root(w, w^3 - 3*w^2 + 3*w/2 - 1/6, 0.44), a = -(6*g^2 - 16*g + 1)/4, b = 1 - g - a",
         "g; (1 - g)/2, g; a, b, g; a, b, g", ""},
        {"sdirk4", "",
         "1/4; 1/2, 1/4; 17/50, -1/25, 1/4; 371/1360, -137/2720, 15/544, 1/4; "
         "25/24, -49/48, 125/16, -85/12, 1/4; 25/24, -49/48, 125/16, -85/12, 1/4",
         ""},
        // Shu and Osher (1988), and Ketcheson's of ten stages (2008, Pseudocode 3)
        {"ssp2", "", "0; 1; 1/2, 1/2", ""},
        {"ssp3", "", "0; 1; 1/4, 1/4; 1/6, 1/6, 2/3", ""},
        {"ssp4", "a = 1/6, b = 1/15, c = 1/10",
         "0; a; a, a; a, a, a; a, a, a, a; b, b, b, b, b; b, b, b, b, b, a; b, b, b, b, b, a, a; "
         "b, b, b, b, b, a, a, a; b, b, b, b, b, a, a, a, a; c, c, c, c, c, c, c, c, c, c",
         ""}};
      return methods;
    }

    Tableau parse_tableau(const std::string &text, const Symbols &constants)
    {
      std::vector<std::vector<Expression>> rows;
      for (const std::string &row : split_list(text, ';'))
      {
        rows.emplace_back();
        for (const std::string &entry : split_list(row))
          rows.back().push_back(parse_expression(entry, constants));
      }
      return Tableau(rows);
    }

    using Stages = std::vector<double>;

    /** The products of all rows with a vector; the last is that of b. */
    Stages times(const std::vector<Stages> &rows, const Stages &vector)
    {
      Stages products;
      for (const Stages &row : rows)
        products.push_back(std::inner_product(row.begin(), row.end(), vector.begin(), 0.));
      return products;
    }

    std::vector<Stages> values_of(const Tableau &tableau)
    {
      std::vector<Stages> rows;
      for (const std::vector<Expression> &row : tableau.rows)
      {
        rows.emplace_back();
        for (const Expression &entry : row)
          rows.back().push_back(constant_value<double>(entry));
      }
      return rows;
    }

    /** A rooted tree, or a set of them: its nodes, its density, and its weight at each stage. */
    struct Forest
    {
      unsigned int n_nodes;
      double density;
      Stages weights;
    };

    /**
     * Appends each set of @p trees, from number @p first on, that brings @p start to so many nodes.
     */
    void add_forests(const std::vector<Forest> &trees, const std::size_t first, const Forest &start,
                     const unsigned int n_nodes, std::vector<Forest> &forests)
    {
      if (start.n_nodes == n_nodes)
        return forests.push_back(start);
      for (std::size_t i = first; i < trees.size() && start.n_nodes + trees[i].n_nodes <= n_nodes;
           ++i)
      {
        Forest larger{start.n_nodes + trees[i].n_nodes, start.density * trees[i].density,
                      start.weights};
        std::transform(larger.weights.begin(), larger.weights.end(), trees[i].weights.begin(),
                       larger.weights.begin(), std::multiplies<>());
        add_forests(trees, i, larger, n_nodes, forests);
      }
    }
  } // namespace

  Tableau::Tableau(std::vector<std::vector<Expression>> given)
    : rows(std::move(given))
  {
    constexpr std::size_t max_stages = 40;
    if (rows.size() < 2 || rows.size() > max_stages + 1)
      throw InputError("give the rows of A and then b, between ';', for 1 to " +
                       std::to_string(max_stages) + " stages.");
    for (std::size_t i = 0; i < rows.size(); ++i)
    {
      if (rows[i].size() > n_stages())
        throw InputError("row " + std::to_string(i + 1) + " has " + std::to_string(rows[i].size()) +
                         " entries, but the rows make " + std::to_string(n_stages()) +
                         " stage(s). The last row is b, and the stage times are not given.");
      rows[i].resize(n_stages());
      for (std::size_t j = 0; j < n_stages(); ++j)
      {
        constant_value<double>(rows[i][j]);
        rows[i][j] = with_whole_value(rows[i][j]);
        if (j > i && !rows[i][j].is_zero())
          throw InputError("row " + std::to_string(i + 1) +
                           " has an entry right of the diagonal. The method must be explicit or "
                           "diagonally implicit.");
      }
    }
  }

  bool Tableau::is_explicit() const
  {
    for (std::size_t i = 0; i < n_stages(); ++i)
      if (!rows[i][i].is_zero())
        return false;
    return true;
  }

  /** That of z^j is b A^(j-1) 1. */
  std::vector<double> Tableau::stability_polynomial() const
  {
    const std::vector<Stages> values = values_of(*this);
    std::vector<double> polynomial = {1};
    for (Stages power(n_stages(), 1); polynomial.size() <= n_stages();)
    {
      power = times(values, power);
      polynomial.push_back(power.back());
    }
    return polynomial;
  }

  unsigned int RungeKutta::order() const
  {
    constexpr double tolerance = 1e-8; // papers print entries with as few as ten digits
    std::vector<std::vector<Stages>> halves = {values_of(tableau)};
    if (explicit_half)
      halves.push_back(values_of(*explicit_half));

    std::vector<Forest> trees;
    for (unsigned int n_nodes = 1; n_nodes <= max_order(); ++n_nodes)
    {
      std::vector<Forest> forests;
      add_forests(trees, 0, {0, 1, Stages(tableau.n_stages(), 1)}, n_nodes - 1, forests);
      for (const Forest &children : forests)
        for (const std::vector<Stages> &rows : halves)
        {
          trees.push_back({n_nodes, n_nodes * children.density, times(rows, children.weights)});
          if (!(std::abs(trees.back().weights.back() * trees.back().density - 1) < tolerance))
            return n_nodes - 1;
        }
    }
    return max_order();
  }

  std::vector<std::string> runge_kutta_names()
  {
    return mapped<std::string>(named_methods(), &NamedMethod::name);
  }

  std::optional<RungeKutta> named_runge_kutta(const std::string &name)
  {
    for (const NamedMethod &method : named_methods())
      if (method.name == name)
      {
        const Symbols constants = parse_constants(method.constants, name);
        RungeKutta result{parse_tableau(method.rows, constants)};
        if (!method.explicit_rows.empty())
          result.explicit_half = parse_tableau(method.explicit_rows, constants);
        return result;
      }
    return std::nullopt;
  }

  std::vector<double> taylor_polynomial(const unsigned int degree)
  {
    std::vector<double> polynomial = {1};
    for (unsigned int j = 1; j <= degree; ++j)
      polynomial.push_back(polynomial.back() / j);
    return polynomial;
  }
} // namespace SuperLDG::internal
