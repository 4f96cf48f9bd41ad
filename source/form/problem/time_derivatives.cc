#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<Expression> initial_state(const Problem &problem)
    {
      return mapped<Expression>(problem.initial_value, [&](const Expression &u) {
        return u.substitute(time_variable, problem.domain.initial_time);
      });
    }

    /** M in the equations M u_t = ..., at the initial value. It must hold no derivatives. */
    ExpressionMatrix initial_mass(const Problem &problem)
    {
      const unsigned int m = problem.n_unknowns();
      if (!problem.equation.has_implicit_rates())
        return ExpressionMatrix::diagonal(m, 1);

      const Expression &start = problem.domain.initial_time;
      const std::vector<Expression> rates = variables_for(Variable::placeholder, m);
      std::vector<Expression> u = initial_state(problem);
      for (unsigned int c = 0; c < m; ++c)
        u[c] = u[c] + rates[c] * (Expression::variable(time_variable) - start);
      const auto residuals = mapped<Expression>(
        problem.equation.rates_for(u), [&](const std::vector<Expression> &terms) {
          return -total_of(terms).substitute(time_variable, start);
        });
      return ExpressionMatrix::jacobian(residuals, rates);
    }

    /** By Gauss and Jordan's elimination. Only a plain zero counts as no pivot. */
    std::vector<Expression> solution_of(ExpressionMatrix matrix, std::vector<Expression> right)
    {
      const unsigned int m = matrix.rows();
      for (unsigned int c = 0; c < m; ++c)
      {
        for (unsigned int other = c + 1; other < m && matrix(c, c).is_zero(); ++other)
        {
          std::swap_ranges(&matrix(c, 0), &matrix(c, 0) + m, &matrix(other, 0));
          std::swap(right[c], right[other]);
        }
        for (unsigned int row = 0; row < m; ++row)
        {
          if (row == c || matrix(row, c).is_zero())
            continue;
          const Expression factor = matrix(row, c) / matrix(c, c);
          for (unsigned int j = c + 1; j < m; ++j)
            matrix(row, j) = matrix(row, j) - factor * matrix(c, j);
          right[row] = right[row] - factor * right[c];
        }
      }
      for (unsigned int c = 0; c < m; ++c)
        right[c] = right[c] / matrix(c, c);
      return right;
    }
  } // namespace

  Expression taylor_sum(const std::vector<Expression> &derivatives, const Expression &step)
  {
    Expression sum;
    for (std::size_t j = derivatives.size(); j-- > 0;)
      sum = sum * step / static_cast<int>(j + 1) + derivatives[j];
    return sum;
  }

  std::vector<Expression> derivatives_in_time(const std::vector<Expression> &functions,
                                              const unsigned int order)
  {
    std::vector<Expression> list;
    for (unsigned int j = 0; j <= order; ++j)
      for (const Expression &function : functions)
        list.push_back(function.derivative(time_variable, j));
    return list;
  }

  bool Problem::starts_on_exact_solution() const
  {
    const auto is_series = [](const Node &node) { return node.operation == Operation::series; };
    for (std::size_t c = 0; c < exact_solution.size(); ++c)
      if (any_of(exact_solution[c].nodes(), is_series) &&
          !are_identical(exact_solution[c], initial_value[c]))
        return false;
    return !exact_solution.empty();
  }

  bool Problem::knows_initial_rates() const
  {
    if (!border.is_empty())
      return starts_on_exact_solution();
    if (starts_on_exact_solution() || !equation.has_implicit_rates())
      return true;
    if (contains(equation.is_algebraic, true) || traits.order_of_mass > 0)
      return false;

    const auto is_rate = [m = n_unknowns()](const Variable &field) {
      return field.kind != Variable::datum && field.index / m == 1;
    };
    for (const WeakTerm &term : equation.terms())
      for (const Variable &field : fields_in(term.source))
        if (is_rate(field) && any_of(fields_in(term.source.derivative(field.number())), is_rate))
          return false;
    return true;
  }

  std::vector<Expression> Problem::initial_derivatives(const unsigned int order) const
  {
    if (starts_on_exact_solution())
      return derivatives_in_time(exact_solution, order);

    SUPERLDG_ASSERT(order == 0 || knows_initial_rates(), "the equation does not give the rates");
    if (order == 0)
      return initial_state(*this);

    // With the Taylor polynomial of degree j, derivative j of the equation lacks M u^(j+1).
    const ExpressionMatrix mass = initial_mass(*this);
    const unsigned int m = n_unknowns();
    const Expression elapsed = Expression::variable(time_variable) - domain.initial_time;
    std::vector<Expression> list = initial_state(*this);
    for (unsigned int j = 0; j < order; ++j)
    {
      std::vector<Expression> u;
      for (unsigned int c = 0; c < m; ++c)
      {
        std::vector<Expression> own;
        for (unsigned int i = 0; i <= j; ++i)
          own.push_back(list[i * m + c]);
        u.push_back(taylor_sum(own, elapsed));
      }
      const std::vector<std::vector<Expression>> rates = equation.rates_for(u);
      std::vector<Expression> residuals(m);
      for (unsigned int c = 0; c < m; ++c)
        residuals[c] = (source[c] + total_of(rates[c]))
                         .derivative(time_variable, j)
                         .substitute(time_variable, domain.initial_time);
      for (const Expression &derivative : solution_of(mass, residuals))
        list.push_back(derivative.named("a derivative of the solution in t"));
    }
    return list;
  }
} // namespace SuperLDG::internal
