// Along a characteristic, x' = A and u' = gain + s f, as in LeadingPart. A shock forms where a
// small box of characteristics loses its volume.

#include <superldg/base/by_dimension.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/numerics/matrix.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Relative. Particles with equal values make no shock. */
    constexpr double equal_values = 1e-9;

    using Particle = std::array<double, 4>; // x, y, z and u

    class Characteristics
    {
    public:
      Characteristics(const Problem &problem, const Box &box)
        : problem(problem)
        , box(box)
      {
        const LeadingPart &leading = problem.traits.leading;
        assert(leading.gain.size() == 1);
        for (unsigned int d = 0; d < 3; ++d)
          rates.emplace_back(d < problem.dim ? leading.speeds[d](0, 0) : 0);
        rates.emplace_back(leading.gain[0] + leading.source_factors[0] * problem.source[0]);
      }

      /** The midpoint rule. */
      void advance(Particle &particle, const double time, const double step)
      {
        Particle middle = particle;
        add_rate(particle, time, step / 2, middle);
        add_rate(middle, time + step / 2, step, particle);
      }

      std::array<double, 4> place(const Particle &particle, const double time) const
      {
        std::array<double, 4> point = {{0, 0, 0, time}};
        for (unsigned int d = 0; d < problem.dim; ++d)
        {
          const auto [lower, upper] = box[d];
          point[d] =
            particle[d] - (problem.periodic()[d]
                             ? (upper - lower) * std::floor((particle[d] - lower) / (upper - lower))
                             : 0);
        }
        return point;
      }

      bool is_inside(const Particle &particle) const
      {
        for (unsigned int d = 0; d < problem.dim; ++d)
          if (!problem.periodic()[d] && (particle[d] < box[d].first || particle[d] > box[d].second))
            return false;
        return true;
      }

    private:
      void add_rate(const Particle &at, const double time, const double factor, Particle &sum)
      {
        for (unsigned int v = 0; v < 4; ++v)
          if (v < problem.dim || v == 3)
          {
            for (std::vector<double> &value : rates[v].state)
              value = {at[3]};
            sum[v] += factor * rates[v](place(at, time));
          }
      }

      const Problem &problem;
      const Box &box;
      std::vector<Evaluator<double>> rates;
    };

    /**
     * Of the box that the first particle spans with the others, with unit sides in the missing
     * directions.
     */
    double spanned_volume(const std::vector<Particle> &group)
    {
      const auto e = [&](const unsigned int i, const unsigned int d) {
        if (i + 1 < group.size())
          return group[i + 1][d % 3] - group[0][d % 3];
        return i == d % 3 ? 1. : 0.;
      };
      double volume = 0;
      for (unsigned int d = 0; d < 3; ++d)
        volume += e(0, d) * (e(1, d + 1) * e(2, d + 2) - e(1, d + 2) * e(2, d + 1));
      return volume;
    }

    /** Box @p index of a grid with @p n in each direction, at the start. */
    std::vector<Particle> first_box(const Problem &problem, const Box &box,
                                    const unsigned int index, const unsigned int n)
    {
      constexpr double offset = 1e-7, stagger = 0.37; // off the points and lines of symmetry
      constexpr double edge = 1. / 500;               // in lengths of the domain
      std::vector<Particle> group(problem.dim + 1);
      for (unsigned int i = 0; i <= problem.dim; ++i)
        for (unsigned int d = 0; d < problem.dim; ++d)
        {
          const double corner =
            (static_cast<double>(index_along(index, n, d)) + stagger * d + offset) / n;
          const double share = corner + (i == d + 1 ? edge : 0);
          group[i][d] = box[d].first + (box[d].second - box[d].first) * share;
        }
      return group;
    }

    bool has_equal_values(const std::vector<Particle> &group)
    {
      const double first = group[0][3];
      return !(std::abs(group[1][3] - first) + std::abs(group.back()[3] - first) >
               equal_values * std::abs(first));
    }

    std::optional<std::array<double, 4>> first_crossing(const Problem &problem, const Box &box)
    {
      const auto [start, end] = box[time_variable];
      constexpr unsigned int n_steps = 200;
      const unsigned int n = by_dimension(problem.dim, {{500, 24, 8}});
      const double step = (end - start) / n_steps;
      Characteristics flow(problem, box);
      const auto is_inside = [&](const Particle &particle) { return flow.is_inside(particle); };
      Evaluator<double> initial_value(problem.initial_value[0]);

      std::optional<std::array<double, 4>> shock;
      for (unsigned int index = 0; index < integer_power(n, problem.dim); ++index)
      {
        std::vector<Particle> group = first_box(problem, box, index, n);
        for (Particle &particle : group)
          particle[3] = initial_value(flow.place(particle, start));
        for (unsigned int i = 0; i < n_steps && std::all_of(group.begin(), group.end(), is_inside);
             ++i)
        {
          const double time = start + i * step, before = spanned_volume(group);
          if (shock && time > (*shock)[time_variable])
            break;
          for (Particle &particle : group)
            flow.advance(particle, time, step);
          // The boxes of a converging flow shrink too, but their volume never changes its sign.
          if (const double after = spanned_volume(group);
              after < 0 && before > 0 && !has_equal_values(group))
          {
            const double crossing = time + step * before / (before - after);
            if (!shock || crossing < (*shock)[time_variable])
              shock = flow.place(group[0], crossing);
            break;
          }
        }
      }
      return shock;
    }

    bool is_explicit_and_smooth(const Expression &u)
    {
      return u.is_smooth() &&
             std::none_of(u.nodes().begin(), u.nodes().end(),
                          [](const Node &node) { return node.operation == Operation::root; });
    }
  } // namespace

  bool may_form_shocks(const Problem &problem)
  {
    for (const ExpressionMatrix &speeds : problem.traits.leading.speeds)
      for (const Expression &speed : speeds.entries)
        if (!fields_in(speed).empty())
          return !problem.is_steady;
    return false;
  }

  Domain foresee_shock(Problem &problem, const Domain &domain)
  {
    // Such a solution has no shock, whereas an implicit one holds only until it forms.
    const bool is_ruled_out =
      !problem.exact_solution.empty() && is_explicit_and_smooth(problem.exact_solution[0]);
    if (may_form_shocks(problem) && problem.traits.leading.gain.size() == 1 && !is_ruled_out)
      problem.shock = first_crossing(problem, domain.box());
    if (!problem.shock)
      return domain;

    const Expression safe_share = Expression(9) / 10; // nearer to it, derivatives lose their digits
    const Expression lifetime = exact_number((*problem.shock)[time_variable]) - domain.initial_time;
    Domain before = domain;
    before.final_time = domain.initial_time + safe_share * lifetime;
    return before;
  }

  std::string why_too_late(const Problem &problem, const Expression &time)
  {
    if (!problem.shock || constant_value<double>(time) <= (*problem.shock)[time_variable])
      return "";
    return shock_message(describe_point(*problem.shock, problem.dim),
                         "where characteristics cross");
  }

  std::string shock_message(const std::string &place, const std::string &evidence)
  {
    return "A shock forms near " + place + ", " + evidence +
           ". The scheme has no limiter: end the run before then, or add diffusion.";
  }
} // namespace SuperLDG::internal
