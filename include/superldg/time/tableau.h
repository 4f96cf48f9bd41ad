#pragma once

#include <superldg/expression/expression.h>

#include <optional>

namespace SuperLDG::internal
{
  /** Butcher's tableau of s stages. The stage times are the row sums. */
  struct Tableau
  {
    /** From the rows of A and then b. Throws an InputError unless A is lower triangular. */
    explicit Tableau(std::vector<std::vector<Expression>> rows);

    std::size_t n_stages() const { return rows.size() - 1; }
    bool is_explicit() const;
    /** The coefficients of the stability function of an explicit one, from z^0 up. */
    std::vector<double> stability_polynomial() const;

    /** s + 1 rows of s entries. */
    std::vector<std::vector<Expression>> rows;
  };

  /** One tableau, or an IMEX pair. */
  struct RungeKutta
  {
    /** From Butcher's conditions, with those of the coupling for a pair. At most max_order. */
    unsigned int order() const;
    unsigned int max_order() const { return explicit_half ? 6 : 10; }
    bool is_explicit() const { return !explicit_half && tableau.is_explicit(); }

    Tableau tableau;
    std::optional<Tableau> explicit_half = std::nullopt;
  };

  std::vector<std::string> runge_kutta_names();
  std::optional<RungeKutta> named_runge_kutta(const std::string &name);

  /** Those of exp(z), up to this degree. */
  std::vector<double> taylor_polynomial(unsigned int degree);
} // namespace SuperLDG::internal
