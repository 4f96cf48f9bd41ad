#pragma once

#include <superldg/expression/parser.h>
#include <superldg/mesh/field.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;
using Real = DoubleDouble;

inline Expression parse(const std::string &text)
{
  return parse_expression(text, with_variables({}, 3, true));
}

inline Axes<Real> random_axes(Random &random, const unsigned int dim, const unsigned int n_cells)
{
  Axes<Real> axes;
  for (unsigned int d = 0; d < dim; ++d)
    for (Real x = random.between(-1, 1); axes[d].size() < n_cells; x += axes[d].back().width)
      axes[d].push_back({x, Real(random.between(0.3, 3)) / 3});
  return axes;
}

/** Periodic, with constant coefficients and the upwind flux. */
inline Problem random_problem(Random &random, const unsigned int dim)
{
  Problem problem;
  problem.dim = dim;
  problem.diffusion = parse(random.text(0.1, 2));
  problem.reaction = parse(random.text(0.1, 1));
  for (unsigned int d = 0; d < dim; ++d)
  {
    problem.flux[d] = random.below(2) == 0 ? Side::left : Side::right;
    problem.convection[d] = parse((problem.flux[d] == Side::left ? "" : "-") + random.text(0.1, 2));
  }
  return problem;
}

inline std::vector<Real> random_vector(Random &random, const std::size_t size)
{
  std::vector<Real> vector(size);
  std::generate(vector.begin(), vector.end(), [&] { return Real(random.between(-3, 3)) / 3; });
  return vector;
}
