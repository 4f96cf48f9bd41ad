#include <superldg/expression/separation.h>
#include <superldg/simulation/box/separated_source.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Beyond, the other factor may have underflowed where the product counts. */
    constexpr double largest_factor = 1e30;
  } // namespace

  template <typename Number>
  std::unique_ptr<SeparatedSource<Number>> SeparatedSource<Number>::of(const Space<Number> &space,
                                                                       const Problem &problem,
                                                                       const Expression &source)
  {
    const std::vector<SeparatedTerm> terms = separate_time(source);
    if (terms.empty() || !source.depends_on(time_variable))
      return nullptr;
    const auto in_time =
      mapped<Expression>(terms, [](const SeparatedTerm &term) { return term.in_time; });
    std::unique_ptr<SeparatedSource> result(new SeparatedSource(in_time));
    try
    {
      for (const SeparatedTerm &term : terms)
      {
        const Field<Number> field = expression_field(space, term.in_space);
        const AdaptedQuadrature<Number> quadrature(space, field, 0);
        if (quadrature.unresolved > 0 || !(quadrature.scale < largest_factor))
          return nullptr;
        result->projections.push_back(
          Projector<Number>(space, problem, field, ProjectionChoice<Number>::l2())
            .project(quadrature, 0)
            .coefficients);
        result->noises.push_back(quadrature.noise);
      }
    }
    catch (const NotFinite &)
    {
      return nullptr;
    }
    return result;
  }

  template <typename Number>
  std::optional<double> SeparatedSource<Number>::add_to(const Number &time, Number *values)
  {
    Samples<Number> samples;
    factors.evaluate(tensor_points<Number>(0, {}), time, samples);
    double noise = 0;
    for (std::size_t i = 0; i < samples.size(); ++i)
    {
      if (!(magnitude(samples[i][0]) < largest_factor))
        return std::nullopt;
      noise += magnitude(samples[i][0]) * noises[i];
    }
    Matrix<Number> factor(1, 1);
    for (std::size_t i = 0; i < samples.size(); ++i)
    {
      factor(0, 0) = samples[i][0];
      factor.multiply_add(projections[i].data(), values, projections[i].size());
    }
    return noise;
  }

#define INSTANTIATE(Number) template class SeparatedSource<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
