// Whether the data have the derivatives that the theory needs.

#include <superldg/numerics/matrix.h>

#include "surveys.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Roots and powers of a kink, such as sqrt(abs(x)), have unbounded derivatives. */
    bool has_root_of_kink(const Expression &datum)
    {
      std::vector<bool> kinked;
      for (const Node &node : datum.nodes())
      {
        bool inherited = false;
        for (const int operand : node.operands)
          inherited = inherited || (operand >= 0 && kinked[operand]);
        if (inherited && (node.operation == Operation::sqrt || node.operation == Operation::power))
          return true;
        kinked.push_back(inherited || (node.operation >= Operation::argmin && node.variables != 0));
      }
      return false;
    }

    /** Only these operations can make a derivative unbounded. */
    bool may_be_singular(const Expression &datum)
    {
      return any_of(datum.nodes(), [&](const Node &node) {
        const Operation operation = node.operation;
        const bool is_entire =
          operation <= Operation::multiply || operation == Operation::exp ||
          operation == Operation::sin || operation == Operation::cos ||
          (operation == Operation::divide && datum.nodes()[node.operands[1]].variables == 0);
        return node.variables != 0 && !is_entire;
      });
    }

    /** A rounded point misses a singularity, but the value then changes within a tiny distance. */
    bool is_unbounded(const Expression &function, const SamplePoints &points)
    {
      const SampleValues values = points.values(function);
      Evaluator<DoubleDouble> beside(function);
      const auto size_at = [&](const std::size_t i, const double distance) {
        return magnitude(beside(points.moved(i, distance)));
      };
      constexpr double nearer = 1e-22; // a pole grows from the one distance to the other
      constexpr double near = 1e-12;
      for (std::size_t i = 0; i < values.size(); ++i)
        if (!is_finite(values[i]) || (magnitude(values[i]) > 10 * size_at(i, nearer) &&
                                      size_at(i, nearer) > 10 * size_at(i, near)))
          return true;
      return false;
    }

    /** A mismatch counts unless it is round-off, or lies in a tail. */
    bool is_noticeable(const Expression &mismatch, const SamplePoints &corner, const double scale)
    {
      return !(max_norm(corner.values(mismatch, true)) <= negligible_tail * scale);
    }

    /** The derivatives in t of the boundary values must be those that the equation gives. */
    bool has_kink_at_inflow(const Problem &problem, const SamplePoints &inside,
                            const unsigned int face, const std::vector<Expression> &derivatives)
    {
      const unsigned int m = problem.n_unknowns();
      const ExpressionMatrix speeds = problem.traits.speeds(direction_of(face));
      ExpressionMatrix inflow = speeds.modulus(); // |A| - n A sees the waves that enter
      ExpressionMatrix sizes = inflow;
      for (unsigned int ij = 0; ij < m * m; ++ij)
      {
        inflow.entries[ij] =
          problem.on_solution(inflow.entries[ij] - normal_of(face) * speeds.entries[ij]);
        sizes.entries[ij] = call("abs", {sizes.entries[ij]}) + call("abs", {speeds.entries[ij]});
      }

      const SamplePoints corner = inside.on_face(face);
      for (unsigned int j = 0; j < derivatives.size() / m; ++j)
        for (unsigned int c = 0; c < m; ++c)
        {
          Expression mismatch;
          double scale = 0;
          for (unsigned int other = 0; other < m; ++other)
          {
            const Expression &own = derivatives[j * m + other];
            const Expression given = problem.side(face).value[other].derivative(time_variable, j);
            mismatch = mismatch + inflow(c, other) * (given - own);
            scale += max_norm(inside.values(problem.on_solution(sizes(c, other)))) *
                     max_norm(inside.values(own));
          }
          if (is_noticeable(mismatch, corner, scale))
            return true;
        }
      return false;
    }

    bool has_kink_at_seam(const Problem &problem, const SamplePoints &inside, const unsigned int d,
                          const unsigned int order)
    {
      for (Expression u : problem.initial_value)
        for (unsigned int j = 0; j <= order; ++j, u = u.derivative(d))
        {
          SampleValues jumps = inside.on_face(2 * d + 1).values(u);
          add_scaled<DoubleDouble>(-1, inside.on_face(2 * d).values(u), jumps);
          if (max_norm(jumps) > negligible_tail * max_norm(inside.values(u)))
            return true;
        }
      return false;
    }
  } // namespace

  bool has_singular_data(const Problem &problem, const SamplePoints &scattered,
                         const unsigned int order)
  {
    SamplePoints points = scattered.on_break_points();
    points.points.push_back(scattered.points[0]);
    points = points.at_start();
    std::vector<Expression> data = problem.initial_value;
    for (const std::vector<Expression> &more : {problem.source, problem.coefficients})
      append_range(data, more);
    for (std::size_t i = 0; i < data.size(); ++i)
    {
      if (has_root_of_kink(data[i]))
        return true;
      for (unsigned int v = 0; v < (i < problem.n_unknowns() ? 3 : 4) && may_be_singular(data[i]);
           ++v)
        try
        {
          if (is_unbounded(problem.on_solution(data[i]).derivative(
                             v, v == time_variable && problem.has_diffusion() ? order / 2 : order),
                           points))
            return true;
        }
        catch (const NoConvergence &)
        {
          return true;
        }
    }
    return false;
  }

  bool has_travelling_kink(const Problem &problem, const SamplePoints &points,
                           const unsigned int order)
  {
    if (problem.survey.diffusion_range.second > 0 || problem.traits.hyperdiffusion.is_present() ||
        problem.is_steady || (problem.traits.has_other_terms && problem.traits.order > 1) ||
        !problem.is_smooth())
      return false;
    constexpr std::size_t n_samples = 24;
    SamplePoints inside = points.at_start();
    inside.points.resize(n_samples);
    std::vector<Expression> derivatives;
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      const Boundary &side = problem.side(face);
      if (side.is_periodic() && side_of(face) == Side::left &&
          has_kink_at_seam(problem, inside, direction_of(face), order))
        return true;
      if (!side.is("dirichlet") || !problem.exact_solution.empty() ||
          problem.traits.has_other_terms)
        continue;
      if (derivatives.empty())
        derivatives = problem.initial_derivatives(order);
      if (has_kink_at_inflow(problem, inside, face, derivatives))
        return true;
    }
    return false;
  }
} // namespace SuperLDG::internal
