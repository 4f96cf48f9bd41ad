// Along a characteristic, x' = A and u' = gain + s f, as in LeadingPart. A shock forms where a
// small bundle of characteristics loses its volume.

#include <superldg/base/by_dimension.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/characteristics.h>
#include <superldg/numerics/matrix.h>

#include <boost/container/static_vector.hpp>

namespace SuperLDG::internal
{
  namespace
  {
    using Position = Region::Position;

    struct Particle
    {
      Position place = {}; ///< Not taken back into the period.
      double u = 0;
    };

    /** A function of the place, the time and u, on many particles at once. */
    class ParticleFunction
    {
    public:
      explicit ParticleFunction(std::vector<Expression> outputs)
        : evaluator(on_one_line(std::move(outputs)))
      {}

      /** Entry i of each output is its value at place i. */
      const Samples<double> &operator()(const std::vector<Particle> &particles, const double time)
      {
        TensorPoints<double> line = {{{}, {0}, {0}}};
        for (const Particle &particle : particles)
          line[0].push_back(particle.place[0]);
        for (std::size_t v = 0; v < evaluator.state.size(); ++v)
        {
          const auto [kind, d] = Variable::with_number(evaluator.state_variables()[v]);
          evaluator.state[v].clear();
          for (const Particle &particle : particles)
            evaluator.state[v].push_back(kind == Variable::position ? particle.place[d]
                                                                    : particle.u);
        }
        evaluator.evaluate(line, time, values);
        return values;
      }

    private:
      /** The particles form no grid, so y and z are given like states. */
      static std::vector<Expression> on_one_line(std::vector<Expression> outputs)
      {
        const auto as_state = [](const unsigned int d) {
          return std::pair(d, variable_for(Variable::position, d));
        };
        for (Expression &output : outputs)
          output = output.substitute({as_state(1), as_state(2)}).named(output.name());
        return outputs;
      }

      Evaluator<double> evaluator;
      Samples<double> values;
    };

    /** The rates of x, y and z, as far as they exist, and then that of u. */
    std::vector<Expression> rates_of_particles(const Problem &problem)
    {
      const LeadingPart &leading = problem.traits.leading;
      std::vector<Expression> rates;
      for (const ExpressionMatrix &speed : leading.speeds)
        rates.push_back(speed(0, 0));
      rates.push_back(leading.gain[0] + leading.source_factors[0] * problem.source[0]);
      return rates;
    }

    /** A particle at a corner, and one a short way from it along each axis. */
    struct Bundle
    {
      /** With unit sides in the missing directions. */
      double volume() const
      {
        const auto edge = [&](const unsigned int i, const unsigned int d) {
          if (i + 1 < particles.size())
            return particles[i + 1].place[d % 3] - particles[0].place[d % 3];
          return i == d % 3 ? 1. : 0.;
        };
        double sum = 0;
        for (unsigned int d = 0; d < 3; ++d)
          sum += edge(0, d) * (edge(1, d + 1) * edge(2, d + 2) - edge(1, d + 2) * edge(2, d + 1));
        return sum;
      }

      /** Then its particles make no shock, even if they meet. */
      bool has_equal_values() const
      {
        constexpr double round_off = 1e-9;
        double spread = 0;
        for (const Particle &particle : particles)
          spread += std::abs(particle.u - particles[0].u);
        return !(spread > round_off * std::abs(particles[0].u));
      }

      Position corner; ///< At the start, in shares of the box.
      boost::container::static_vector<Particle, 4> particles = {};
    };

    struct Crossing
    {
      double time;
      Position place, corner;
    };

    /** The volume of the bundle changes its sign in this step. */
    Crossing between(const Bundle &before, const Bundle &after, const double time,
                     const double step)
    {
      const double share = before.volume() / (before.volume() - after.volume());
      Position place = before.particles[0].place;
      for (unsigned int d = 0; d < 3; ++d)
        place[d] += share * (after.particles[0].place[d] - place[d]);
      return {time + share * step, place, before.corner};
    }

    class CrossingFinder
    {
    public:
      CrossingFinder(const Problem &problem, const Region &region)
        : region(region)
        , dim(problem.dim)
        , start(region.box[time_variable].first)
        , initial_value({problem.initial_value[0]})
        , rates(rates_of_particles(problem))
      {}

      /** Of the bundles on a grid over a cube of this @p side, all in shares of the box. */
      std::optional<Crossing> search(const Position &lower, const double side, const double end)
      {
        constexpr unsigned int n_steps = 200;
        const double step = (end - start) / n_steps;
        std::vector<Bundle> bundles = bundles_at(grid_of_corners(lower, side));
        for (unsigned int i = 0; i < n_steps && !bundles.empty(); ++i)
        {
          const double time = start + i * step;
          std::vector<Crossing> crossings = advance(bundles, time, step);
          std::sort(crossings.begin(), crossings.end(),
                    [](const Crossing &a, const Crossing &b) { return a.time < b.time; });
          for (const Crossing &crossing : crossings)
            if (stays_inside(crossing.corner, i, step))
              return crossing;
        }
        return std::nullopt;
      }

      Position within_period(Position place) const
      {
        for (unsigned int d = 0; d < dim; ++d)
          if (const auto [lower, upper] = region.box[d]; region.periodic[d])
            place[d] -= (upper - lower) * std::floor((place[d] - lower) / (upper - lower));
        return place;
      }

      unsigned int corners_per_axis() const { return n_corners; }

    private:
      std::vector<Position> grid_of_corners(const Position &lower, const double side) const
      {
        constexpr double offset = 1e-7, stagger = 0.37; // off the points and lines of symmetry
        std::vector<Position> corners(integer_power(n_corners, dim));
        for (std::size_t i = 0; i < corners.size(); ++i)
          for (unsigned int d = 0; d < dim; ++d)
          {
            const auto index = static_cast<double>(index_along(i, n_corners, d));
            corners[i][d] = lower[d] + side * (index + stagger * d + offset) / n_corners;
          }
        return corners;
      }

      /** With their initial values. Those that begin outside are left out. */
      std::vector<Bundle> bundles_at(const std::vector<Position> &corners)
      {
        constexpr double edge = 1. / 500; // in shares of the box
        std::vector<Bundle> all;
        for (const Position &corner : corners)
        {
          Bundle bundle{corner};
          bundle.particles.resize(dim + 1);
          for (unsigned int i = 0; i <= dim; ++i)
            for (unsigned int d = 0; d < dim; ++d)
            {
              const auto [lower, upper] = region.box[d];
              const double share = corner[d] + (i == d + 1 ? edge : 0);
              bundle.particles[i].place[d] = lower + (upper - lower) * share;
            }
          all.push_back(bundle);
        }

        const std::vector<bool> is_inside = are_inside(particles_of(all));
        std::vector<Bundle> bundles;
        for (std::size_t b = 0; b < all.size(); ++b)
          if (const auto first = is_inside.begin() + b * (dim + 1);
              is_in_box(all[b]) && std::count(first, first + dim + 1, false) == 0)
            bundles.push_back(all[b]);
        if (bundles.empty())
          return bundles;

        const double *value = initial_value(particles_of(bundles), start)[0].data();
        for (Bundle &bundle : bundles)
          for (Particle &particle : bundle.particles)
            particle.u = *value++;
        return bundles;
      }

      /** Keeps the bundles that are still to be followed, and returns those that have crossed. */
      std::vector<Crossing> advance(std::vector<Bundle> &bundles, const double time,
                                    const double step)
      {
        // The midpoint rule
        std::vector<Bundle> middle = bundles, next = bundles;
        add_rates(bundles, time, step / 2, middle);
        add_rates(middle, time + step / 2, step, next);

        std::vector<Crossing> crossings;
        std::vector<Bundle> kept;
        for (std::size_t b = 0; b < next.size(); ++b)
        {
          // The bundles of a converging flow shrink too, but their volume never changes its sign.
          const double before = bundles[b].volume(), after = next[b].volume();
          if (before > 0 && after < 0 && !next[b].has_equal_values())
            crossings.push_back(between(bundles[b], next[b], time, step));
          else if (std::isfinite(after) && is_in_box(next[b]))
            kept.push_back(next[b]);
        }
        bundles = std::move(kept);
        return crossings;
      }

      void add_rates(const std::vector<Bundle> &at, const double time, const double factor,
                     std::vector<Bundle> &sums)
      {
        const Samples<double> &values = rates(particles_of(at), time);
        std::size_t i = 0;
        for (Bundle &bundle : sums)
          for (Particle &particle : bundle.particles)
          {
            for (unsigned int d = 0; d < dim; ++d)
              particle.place[d] += factor * values[d][i];
            particle.u += factor * values[dim][i];
            ++i;
          }
      }

      /** Locating a point in a mesh is costly, so only the paths that end in a crossing are. */
      bool stays_inside(const Position &corner, const unsigned int n_steps, const double step)
      {
        if (!region.holds)
          return true;
        std::vector<Bundle> bundle = bundles_at({corner}), path;
        for (unsigned int i = 0; i < n_steps && !bundle.empty(); ++i)
        {
          advance(bundle, start + i * step, step);
          append_range(path, bundle);
        }
        const std::vector<bool> is_inside = are_inside(particles_of(path));
        return !contains(is_inside, false);
      }

      /** Taken back into the period. */
      std::vector<Particle> particles_of(const std::vector<Bundle> &bundles) const
      {
        std::vector<Particle> particles;
        for (const Bundle &bundle : bundles)
          for (const Particle &particle : bundle.particles)
            particles.push_back({within_period(particle.place), particle.u});
        return particles;
      }

      bool is_in_box(const Bundle &bundle) const
      {
        for (const Particle &particle : bundle.particles)
          for (unsigned int d = 0; d < dim; ++d)
            if (const auto [lower, upper] = region.box[d];
                !region.periodic[d] && (particle.place[d] < lower || particle.place[d] > upper))
              return false;
        return true;
      }

      std::vector<bool> are_inside(const std::vector<Particle> &particles) const
      {
        const auto places = mapped<Position>(particles, &Particle::place);
        return region.holds ? region.holds(places) : std::vector<bool>(places.size(), true);
      }

      const Region &region;
      const unsigned int dim;
      const unsigned int n_corners = by_dimension<unsigned int>(dim, 500, 40, 12);
      const double start;
      ParticleFunction initial_value, rates;
    };

    bool depends_on_material(const Problem &problem)
    {
      std::vector<Expression> all = rates_of_particles(problem);
      all.push_back(problem.initial_value[0]);
      return any_of(all, [](const Expression &function) { return uses_parameters(function); });
    }
  } // namespace

  std::optional<std::array<double, 4>> first_shock(const Problem &problem, const Region &region)
  {
    SUPERLDG_ASSERT(problem.traits.leading.gain.size() == 1, "no scalar law");
    if (depends_on_material(problem))
      return std::nullopt;

    // The grid misses the first bundle that crosses, so it finds a time that is late by up to this.
    constexpr double lateness = 1.25;
    const auto [start, end] = region.box[time_variable];
    CrossingFinder finder(problem, region);
    std::optional<Crossing> found = finder.search({}, 1, start + lateness * (end - start));
    if (!found)
      return std::nullopt;

    // A finer grid between its neighbors, with shorter steps
    const double spacing = 1. / finder.corners_per_axis();
    Position lower = found->corner;
    for (double &share : lower)
      share -= spacing;
    const double later = start + lateness * (found->time - start);
    if (const std::optional<Crossing> better = finder.search(lower, 2 * spacing, later))
      found = better;
    if (found->time > end)
      return std::nullopt;
    const auto [x, y, z] = finder.within_period(found->place);
    return std::array<double, 4>{{x, y, z, found->time}};
  }
} // namespace SuperLDG::internal
