// Along a characteristic, x' = a + F_u and u' = f + P - c u - F_x. A shock forms where a small box
// of characteristics loses its volume.

#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/checks.h>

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
        const Traits &traits = problem.traits;
        const Expression &u = problem.equation.unknowns()[0];
        Expression gain = problem.source[0] - traits.reaction(0, 0) * u + traits.production(0);
        for (unsigned int d = 0; d < 3; ++d)
        {
          rates.emplace_back(d < problem.dim ? traits.speeds(d)(0, 0) : 0);
          if (d < problem.dim)
            gain = gain - traits.flux[d](0).derivative(d);
        }
        rates.emplace_back(gain);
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
        return i + 1 < group.size() ? group[i + 1][d % 3] - group[0][d % 3]
                                    : (i == d % 3 ? 1. : 0.);
      };
      double volume = 0;
      for (unsigned int d = 0; d < 3; ++d)
        volume += e(0, d) * (e(1, d + 1) * e(2, d + 2) - e(1, d + 2) * e(2, d + 1));
      return volume;
    }
  } // namespace

  std::optional<std::array<double, 4>> first_shock(const Problem &problem, const Domain &domain)
  {
    if (problem.n_unknowns() > 1 || problem.is_steady || problem.is_fixed ||
        !problem.traits.has_flux() || !problem.traits.is_of_first_order())
      return std::nullopt;
    const Box box = domain.box();
    const auto [start, end] = box[time_variable];
    constexpr unsigned int n_steps = 200;
    const unsigned int n = problem.dim == 1 ? 500 : (problem.dim == 2 ? 24 : 8);
    const double step = (end - start) / n_steps;
    Characteristics flow(problem, box);
    Evaluator<double> initial_value(problem.initial_value[0]);

    std::optional<std::array<double, 4>> shock;
    for (unsigned int index = 0; index < std::pow(n, problem.dim); ++index)
    {
      std::vector<Particle> group(problem.dim + 1);
      for (unsigned int i = 0; i <= problem.dim; ++i)
      {
        constexpr double offset = 1e-7; // off the points of symmetry
        for (unsigned int d = 0, rest = index; d < problem.dim; ++d, rest /= n)
          group[i][d] =
            box[d].first + (box[d].second - box[d].first) *
                             ((rest % n + 0.37 * d + offset) / n + (i == d + 1 ? 1. / 500 : 0));
        group[i][3] = initial_value(flow.place(group[i], start));
      }
      for (unsigned int i = 0; i < n_steps && std::all_of(group.begin(), group.end(),
                                                          [&](const Particle &particle) {
                                                            return flow.is_inside(particle);
                                                          });
           ++i)
      {
        const double time = start + i * step, before = spanned_volume(group);
        if (shock && time > (*shock)[time_variable])
          break;
        for (Particle &particle : group)
          flow.advance(particle, time, step);
        // The boxes of a converging flow shrink too, but their volume never changes its sign.
        if (const double after = spanned_volume(group);
            after < 0 && before > 0 &&
            std::abs(group[1][3] - group[0][3]) + std::abs(group.back()[3] - group[0][3]) >
              equal_values * std::abs(group[0][3]))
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
} // namespace SuperLDG::internal
