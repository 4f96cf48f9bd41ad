#include <superldg/schemes/ldg/gauss_radau.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The phi_k component of v - P v, for the Gauss-Radau projection P that matches v at the end.
     */
    template <typename Number>
    Matrix<Number> radau_defect(const IntervalRule<Number> &rule, const Side end)
    {
      const std::size_t k = rule.moments.rows() - 1;
      const std::vector<Number> &end_values = LegendreBasis<Number>::get(k).at(end);
      Matrix<Number> trace(1, k + 1);
      for (std::size_t i = 0; i <= k; ++i)
        trace(0, i) = end_values[i] / end_values[k];
      Matrix<Number> defect = trace * rule.moments;
      defect(0, rule.index_of(end)) = Number(-1) / end_values[k];
      return defect;
    }

    template <typename Number>
    Matrix<Number> column_of(const Matrix<Number> &matrix, const std::size_t j)
    {
      Matrix<Number> column(matrix.rows(), 1);
      for (std::size_t i = 0; i < matrix.rows(); ++i)
        column(i, 0) = matrix(i, j);
      return column;
    }
  } // namespace

  template <typename Number>
  Matrix<Number> gauss_radau_matrix(const IntervalRule<Number> &rule, const Side end)
  {
    const Matrix<Number> defect = radau_defect(rule, end);
    Matrix<Number> projection = rule.moments;
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      projection(projection.rows() - 1, q) -= defect(0, q);
    return projection;
  }

  template <typename Number>
  AxisProjection<Number>::AxisProjection(const AxisRole role, const unsigned int direction,
                                         const AxisEquation<Number> &equation,
                                         const unsigned int degree, std::vector<Number> weights)
    : role(role)
    , direction(direction)
    , equation(equation)
    , degree(degree)
    , weights(std::move(weights))
  {
    if (role == AxisRole::l2 || role == AxisRole::trace)
      this->weights.clear();
    std::set<unsigned int> columns, derivatives = {role == AxisRole::radau_q ? 1U : 0U};
    const auto terms = correction_terms<Number>(equation, degree, this->weights.size(), 1);
    for (std::size_t i = 1; i < terms.size(); ++i)
      for (unsigned int j = 0; j < terms[i].u.columns(); ++j)
        if (max_norm(column_of(role == AxisRole::radau_q ? terms[i].q : terms[i].u, j).storage()) >
            0)
          columns.insert(j);
    for (const unsigned int j : columns)
      for (const auto &entry : evolution_power(j / 2))
        derivatives.insert(entry.first[direction] + j % 2);
    used_columns.assign(columns.begin(), columns.end());
    used_derivatives.assign(derivatives.begin(), derivatives.end());
  }

  template <typename Number>
  DifferentialOperator<Number> AxisProjection<Number>::evolution_power(const unsigned int m) const
  {
    if (m == 0)
      return {{MultiIndex{}, 1}};
    const int d = static_cast<int>(direction);
    return compose<Number>(evolution_power(m - 1), {{derivative_along(d, 2), equation.diffusion},
                                                    {derivative_along(d), -equation.convection}});
  }

  template <typename Number>
  const AxisMatrices<Number> &
  AxisProjection<Number>::matrices(const std::shared_ptr<const IntervalRule<Number>> &rule,
                                   const Number &width)
  {
    constexpr std::size_t max_known = 2048;
    const auto key = std::make_pair(rule, weights.empty() ? Number(0) : width);
    if (const auto entry = known.find(key); entry != known.end())
      return entry->second;
    if (known.size() == max_known)
      known.clear();
    Matrix<Number> constant_mode(degree + 1, 1);
    constant_mode(0, 0) = 1;
    AxisMatrices<Number> &result = known[key] =
      role == AxisRole::trace ? AxisMatrices<Number>{{constant_mode}, {}, constant_mode, {}}
                              : compute(*rule, width);
    for (const Matrix<Number> &matrix : result.of_derivative)
      result.gain.push_back(matrix.row_norm());
    return result;
  }

  template <typename Number>
  AxisMatrices<Number> AxisProjection<Number>::compute(const IntervalRule<Number> &rule,
                                                       const Number &width) const
  {
    SUPERLDG_ASSERT(rule.moments.rows() == degree + 1 && width > 0, "invalid rule or width");
    if (role == AxisRole::l2)
      return {{rule.moments}, {}, rule.moments, {}};

    const bool for_q = role == AxisRole::radau_q;
    const std::array<Matrix<Number>, 2> defect = {
      {radau_defect(rule, opposite(equation.flux)), radau_defect(rule, equation.flux)}};
    AxisMatrices<Number> result{
      std::vector<Matrix<Number>>(used_derivatives.back() + 1),
      std::vector<Matrix<Number>>(2 * weights.size() + 2),
      gauss_radau_matrix(rule, for_q ? equation.flux : opposite(equation.flux)),
      {}};
    result.of_derivative[for_q ? 1 : 0] = result.of_values;

    const auto terms = correction_terms<Number>(equation, degree, weights.size(), width);
    Matrix<Number> correction;
    for (std::size_t i = 1; i < terms.size(); ++i)
      correction.add(-weights[i - 1], for_q ? terms[i].q : terms[i].u);
    for (const unsigned int j : used_columns)
    {
      result.of_column[j] = column_of(correction, j) * defect[j % 2];
      for (const auto &[order, factor] : evolution_power(j / 2))
        result.of_derivative[order[direction] + j % 2].add(factor, result.of_column[j]);
    }
    return result;
  }

#define INSTANTIATE(Number)                                                                        \
  template class AxisProjection<Number>;                                                           \
  SUPERLDG_INSTANTIATE(gauss_radau_matrix<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
