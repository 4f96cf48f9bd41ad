// The recursion along a line, against the paper's closed form. A system whose matrices are
// T diag T^-1 falls apart into scalar equations for w = T^-1 u, and so must its interpolants.

#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/ldg/interpolants.h>

#include "random_problem.h"

using Values = std::vector<Real>;

/** u_I and q_I of each unknown, in the order of the fields. */
std::vector<Values> interpolants_of(TestProblem problem, const std::vector<Expression> &solution,
                                    const Space<Real> &space, const Values &weights,
                                    const Corrections expected_kind)
{
  problem.build(solution);
  problem.survey.convection_range[0] = {1, 2};
  if (corrections_of(problem) != expected_kind)
    throw std::logic_error("The test does not reach the code that it is for.");
  std::vector<Field<Real>> functions;
  functions.reserve(solution.size());
  for (const Expression &u : solution)
    functions.push_back(expression_field(space, u));
  Interpolants<Real> projections(space, problem, functions, 0.25, weights);
  std::vector<Values> list;
  for (const FieldId &field : problem.fields())
    list.push_back(projections.corrected(field).coefficients);
  return list;
}

int main()
{
  Random random;
  const auto number = [&](const double least, const double greatest) {
    return parse(random.text(least, greatest));
  };
  Worst difference;
  for (unsigned int trial = 0; trial < 16; ++trial)
  {
    const unsigned int k = 1 + random.below(6);
    const auto space = Space<Real>::on_box({{true, true, true}}, random_axes(random, 1, 3), k);
    Values weights(1 + random.below(k));
    for (Real &weight : weights)
      weight = random.between(0.5, 1.5);

    ExpressionMatrix mix = ExpressionMatrix::diagonal(2, 1), unmix = mix;
    mix(0, 1) = number(-2, 2);
    unmix(0, 1) = -mix(0, 1);
    TestProblem system;
    system.unknowns.resize(2);
    std::array<TestProblem, 2> scalars;
    for (const char *term : {"Diffusion", "Convection", "Reaction"})
    {
      if (trial % 4 == 0 && term == std::string("Diffusion"))
        continue;
      ExpressionMatrix diagonal(2, 2);
      for (unsigned int c = 0; c < 2; ++c)
        set(scalars[c], term, diagonal(c, c) = number(1, 2));
      system.terms[term] = {mix * diagonal * unmix};
    }

    const std::vector<Expression> w = {parse("exp(sin(x - t))"), parse("cos(2*x + t^2)")};
    const std::vector<Values> coupled =
      interpolants_of(system, mix * w, space, weights, Corrections::along_line);
    const std::array<std::vector<Values>, 2> apart = {
      {interpolants_of(scalars[0], {w[0]}, space, weights, Corrections::closed_form),
       interpolants_of(scalars[1], {w[1]}, space, weights, Corrections::closed_form)}};
    for (std::size_t field = 0; field < apart[0].size(); ++field)
    {
      Values first = apart[0][field];
      add_scaled(constant_value<Real>(mix(0, 1)), apart[1][field], first);
      difference(max_distance(coupled.at(2 * field), first));
      difference(max_distance(coupled.at(2 * field + 1), apart[1][field]));
    }
  }
  check_below("a system has the interpolants of its scalar parts", difference.value, 1e-27);
}
