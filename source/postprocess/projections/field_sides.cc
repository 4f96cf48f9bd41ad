#include <superldg/postprocess/projections/field_sides.h>
#include <superldg/schemes/ldg/trace_sides.h>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<Expression> in_unknowns_alone(std::vector<Expression> list,
                                              const unsigned int n_unknowns)
    {
      for (Expression &expression : list)
        for (const Variable &field : fields_in(expression))
          if (field.kind == Variable::datum || field.index >= n_unknowns)
            expression = expression.substitute(field.number(), 0);
      return list;
    }
  } // namespace

  template <typename Number>
  FaceCoefficients<Number>::FaceCoefficients(const LinearizationPoint<Number> &point,
                                             const std::vector<Expression> &coefficients,
                                             const unsigned int direction)
    : time(point.time)
    , term_points(point.space, {0, direction}, point.time, 1)
    , evaluator(in_unknowns_alone(coefficients, point.problem.n_unknowns()))
  {
    for (unsigned int c = 0; c < point.problem.n_unknowns(); ++c)
      values.fields.push_back(point.u.data() + c * point.space.grid->n_owned_dofs());
  }

  template <typename Number>
  std::vector<Number> FaceCoefficients<Number>::at(const std::size_t cell, const Side end)
  {
    TensorPoints<Number> points;
    Samples<Number> samples;
    clear(evaluator, points);
    term_points.append(cell, end, values, evaluator, points);
    evaluator.evaluate(points, time, samples);
    return mapped<Number>(samples, [](const std::vector<Number> &own) { return own[0]; });
  }

  template <typename Number>
  FieldSides<Number>::FieldSides(const LinearizationPoint<Number> &point,
                                 const MeasuredField &field)
    : has_gauss_radau(!point.problem.has_total_degree && !field.is_broken_derivative)
  {
    const Space<Number> &space = point.space;
    for (unsigned int d = 0; d < space.grid->dim; ++d)
    {
      if (const Expression &share = field.left_shares[d]; share.is_constant())
        traces.emplace_back(space, constant_value<Number>(share),
                            trace_end(point.problem, field.id.component, d), d);
      else
        add_varying_trace(point, share, d);

      const bool central_has_one =
        space.grid->degree % 2 == 0 && space.axes[d].size() % 2 == 1 && space.periodic[d];
      has_gauss_radau = has_gauss_radau && (2 * traces[d].own_share != 1 || central_has_one);
    }
  }

  template <typename Number>
  void FieldSides<Number>::add_varying_trace(const LinearizationPoint<Number> &point,
                                             const Expression &left_share, const unsigned int d)
  {
    const Space<Number> &space = point.space;
    FaceCoefficients<Number> shares(point, {left_share}, d);
    std::set<Number> seen; // but for the 1/2 of a face on which the flow stands still
    for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
    {
      const Number lower = shares.at(cell, Side::left)[0], upper = shares.at(cell, Side::right)[0];
      ends[d].push_back(lower + upper < 1 ? Side::left : Side::right);
      for (const Number &share : {lower, upper})
        if (is_finite(share) && 2 * share != 1)
          seen.insert(share);
    }

    if (seen.size() == 1)
      ends[d].clear();
    else
      has_gauss_radau = has_gauss_radau && seen == std::set<Number>{Number(0), Number(1)};
    traces.emplace_back(space, seen.size() == 1 ? *seen.begin() : Number(1), Side::right, d);
  }

#define INSTANTIATE(Number)                                                                        \
  template class FaceCoefficients<Number>;                                                         \
  template class FieldSides<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
