#include <superldg/form/problem/problem.h>

#include <numeric>

namespace SuperLDG::internal
{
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

  std::vector<Expression> Problem::initial_derivatives(const unsigned int order) const
  {
    if (!exact_solution.empty())
      return derivatives_in_time(exact_solution, order);

    const unsigned int m = n_unknowns();
    const Expression elapsed = Expression::variable(time_variable) - domain.initial_time;
    std::vector<Expression> list = known_solution();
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
      for (unsigned int c = 0; c < m; ++c)
        list.push_back(std::accumulate(rates[c].begin(), rates[c].end(), source[c])
                         .derivative(time_variable, j)
                         .substitute(time_variable, domain.initial_time)
                         .named("a derivative of the solution in t"));
    }
    return list;
  }
} // namespace SuperLDG::internal
