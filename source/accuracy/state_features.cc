#include <superldg/accuracy/state_features.h>
#include <superldg/expression/text.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Those on which an expression depends in another way than as a polynomial. */
    std::set<unsigned int> variables_in_functions(const Expression &expression)
    {
      const std::vector<Node> &nodes = expression.nodes();
      std::vector<bool> is_inside(nodes.size());
      std::set<unsigned int> variables;
      for (std::size_t n = nodes.size(); n-- > 0;)
      {
        const Operation operation = nodes[n].operation;
        if (operation == Operation::variable && nodes[n].variables == state_bit && is_inside[n])
          variables.insert(nodes[n].value);
        for (std::size_t i = 0; i < nodes[n].operands.size(); ++i)
        {
          const bool is_linear = operation == Operation::add || operation == Operation::negate ||
                                 operation == Operation::multiply ||
                                 (operation == Operation::divide && i == 0) ||
                                 (operation == Operation::select && i > 0);
          if (const int operand = nodes[n].operands[i]; operand >= 0)
            is_inside[operand] = is_inside[operand] || is_inside[n] || !is_linear;
        }
      }
      return variables;
    }

    /** By the rounding of the fields. In more digits, a whole step may lie within that. */
    void stretch(PulseFinder::Point &from, PulseFinder::Point &to)
    {
      constexpr double rounding = 1e-13;
      for (std::size_t v = time_variable + 1; v < from.size(); ++v)
      {
        const double distance = std::copysign(rounding * to[v], to[v] - from[v]);
        from[v] -= distance;
        to[v] += distance;
      }
    }

    /** The samples of one part of an equation, at the moments of a path. */
    class Paths
    {
    public:
      Paths(const PulseFinder &finder, const std::optional<unsigned int> side,
            const std::vector<SampledState> &states)
        : finder(finder)
      {
        const auto variables = mapped<Variable>(finder.state_variables(), Variable::with_number);
        for (const SampledState &state : states)
          moments.emplace_back(state.time, state.samples(variables, side));
      }

      const std::vector<std::size_t> &cells() const { return moments[0].second.cells; }

      /** With the numbers of the first point and the one past the last, in each such cell. */
      void for_each_steep_cell(const std::function<void(std::size_t cell, std::size_t first,
                                                        std::size_t end)> &visit) const
      {
        constexpr double negligible_share = 1e-10; // of the largest value anywhere
        if (cells().empty())
          return;
        const std::size_t n_points = moments[0].second.values[0].size();
        const PathBounds all = finder.bounds_along(spans(0, n_points));
        const double size = std::max(-all.lower, all.upper);
        const double negligible = std::isfinite(size) ? negligible_share * size : 0;
        const std::size_t in_cell = n_points / cells().size();
        for (std::size_t i = 0; i < cells().size() && all.hidden > 0; ++i)
          if (finder.bounds_along(spans(i * in_cell, (i + 1) * in_cell)).hidden > negligible)
            visit(cells()[i], i * in_cell, (i + 1) * in_cell);
      }

      /** One moment after the other. */
      std::vector<PulseFinder::Point> points(const std::size_t first, const std::size_t end) const
      {
        std::vector<PulseFinder::Point> list;
        for (std::size_t moment = 0; moment < moments.size(); ++moment)
          for (std::size_t p = first; p < end; ++p)
          {
            PulseFinder::Point &point = list.emplace_back(n_inputs());
            for (std::size_t input = 0; input < point.size(); ++input)
              point[input] = value(moment, input, p);
          }
        return list;
      }

      /** Of all paths between these points, at any of the moments. */
      std::vector<Span> spans(const std::size_t first, const std::size_t end) const
      {
        PulseFinder::Point least(n_inputs(), HUGE_VAL), greatest(n_inputs(), -HUGE_VAL);
        for (std::size_t moment = 0; moment < moments.size(); ++moment)
          for (std::size_t input = 0; input < least.size(); ++input)
            for (std::size_t p = first; p < end; ++p)
            {
              least[input] = std::min(least[input], value(moment, input, p));
              greatest[input] = std::max(greatest[input], value(moment, input, p));
            }
        stretch(least, greatest);
        return spans_among({least, greatest});
      }

    private:
      std::size_t n_inputs() const { return time_variable + 1 + finder.state_variables().size(); }

      double value(const std::size_t moment, const std::size_t input, const std::size_t p) const
      {
        const auto &[time, samples] = moments[moment];
        if (input < time_variable)
          return samples.positions[input].empty() ? 0 : samples.positions[input][p];
        return input == time_variable ? time : samples.values[input - time_variable - 1][p];
      }

      const PulseFinder &finder;
      std::vector<std::pair<double, StateSamples>> moments;
    };
  } // namespace

  StateFeatures::StateFeatures(const Problem &problem, const std::vector<Expression> &integrands,
                               const std::function<bool(const Variable &)> &is_known)
    : unknowns(problem.unknowns)
  {
    if (problem.has_constant_jacobian)
      return;
    recorded_time = initial_time = constant_value<double>(problem.domain.initial_time);
    for (const Expression &integrand : integrands)
      add(integrand, std::nullopt, is_known);
    for (const auto &[side, condition] : problem.typed_conditions)
      add(condition, side, [&](const Variable &variable) {
        return variable.kind == Variable::value && variable.index < problem.n_stated_unknowns;
      });
  }

  /** The other variables take values that make nothing cancel. */
  void StateFeatures::add(const Expression &integrand, const std::optional<unsigned int> side,
                          const std::function<bool(const Variable &)> &is_known)
  {
    const std::set<unsigned int> inside = variables_in_functions(integrand);
    if (inside.empty())
      return;
    std::map<unsigned int, Expression> frozen;
    for (const unsigned int variable : integrand.state_variables())
      if (inside.count(variable) == 0 || !is_known(Variable::with_number(variable)))
        frozen[variable] = Expression(variable + 3) / (2 * variable + 1);
    if (const Expression part = integrand.substitute(frozen); uses_fields(part))
      parts.push_back({PulseFinder(part), side});
  }

  void StateFeatures::follow_point(const std::size_t part,
                                   const std::vector<PulseFinder::Point> &path, Passage &passage)
  {
    const double start = path.front()[time_variable], end = path.back()[time_variable];
    const auto note = [&](const PulseFinder::Finding &finding, const PulseFinder::Point &from,
                          const PulseFinder::Point &to) {
      if (finding.jumps)
        latest_jump = {part, from, to};
      passage.is_rough = passage.is_rough || finding.is_rough;
      passage.jumps = passage.jumps || finding.jumps;
    };
    for (std::size_t i = 0; i + 1 < path.size(); ++i)
    {
      const PulseFinder::Finding finding = parts[part].finder.examine(path[i], path[i + 1]);
      note(finding, path[i], path[i + 1]);
      if (finding.width > 0 && end > start)
      {
        const double before = path[i][time_variable], after = path[i + 1][time_variable];
        const double time = before + finding.place * (after - before);
        passage.share_before_pulse =
          std::min(passage.share_before_pulse, (time - start) / (end - start));
        passage.width_of_pulse =
          std::min(passage.width_of_pulse, finding.width * (after - before) / (end - start));
        return;
      }
    }
    PulseFinder::Point from = path.front(), to = path.back();
    stretch(from, to);
    const PulseFinder::Finding whole = parts[part].finder.examine(from, to);
    note(whole, from, to);
    if (whole.width > 0)
      passage.width_of_pulse = std::min(passage.width_of_pulse, whole.width);
  }

  Passage StateFeatures::follow(const std::vector<SampledState> &path)
  {
    SUPERLDG_ASSERT(path.size() > 1, "a path without an end");
    Passage passage;
    for (std::size_t part = 0; part < parts.size(); ++part)
    {
      const PulseFinder &finder = parts[part].finder;
      const Paths paths(finder, parts[part].side, path);
      paths.for_each_steep_cell(
        [&](std::size_t /*cell*/, const std::size_t first, const std::size_t end) {
          for (std::size_t p = first; p < end; ++p)
            if (finder.bounds_along(paths.spans(p, p + 1)).hidden > 0)
              follow_point(part, paths.points(p, p + 1), passage);
        });
    }
    if (path[0].time > recorded_time)
      record(path[0].time, blind_cells(path[0]));
    return passage;
  }

  std::set<std::size_t> StateFeatures::blind_cells(const SampledState &state)
  {
    std::set<std::size_t> cells;
    for (Part &part : parts)
    {
      const Paths paths(part.finder, part.side, {state});
      paths.for_each_steep_cell([&](const std::size_t cell, const std::size_t first,
                                    const std::size_t end) {
        const std::vector<PulseFinder::Point> points = in_order_of_state(paths.points(first, end));
        for (std::size_t i = 0; i + 1 < points.size() && cells.count(cell) == 0; ++i)
          if (part.finder.examine(points[i], points[i + 1]).width > 0)
            cells.insert(cell);
      });
    }
    return cells;
  }

  void StateFeatures::record(const double time, const std::set<std::size_t> &cells)
  {
    for (const std::size_t cell : cells)
      blind_times[cell] += time - recorded_time;
    recorded_time = time;
  }

  std::vector<double> StateFeatures::shares_of_blind_time(const SampledState &now,
                                                          const std::size_t n_cells)
  {
    const std::set<std::size_t> cells = blind_cells(now);
    std::vector<double> shares(n_cells);
    if (now.time > recorded_time)
      record(now.time, cells);
    for (const auto &[cell, time] : blind_times)
      shares.at(cell) = time / (recorded_time - initial_time);
    if (recorded_time == initial_time)
      for (const std::size_t cell : cells)
        shares.at(cell) = 1;
    return shares;
  }

  void StateFeatures::forget_cells()
  {
    double longest = 0;
    for (const auto &[cell, time] : blind_times)
      longest = cell == 0 ? longest : std::max(longest, time);
    blind_times = {{0, blind_times[0] + longest}};
  }

  std::string StateFeatures::latest_switch() const
  {
    const std::optional<Expression> comparison =
      latest_jump
        ? parts[latest_jump->part].finder.switch_between(latest_jump->from, latest_jump->to)
        : std::nullopt;
    if (!comparison)
      return "";
    return text_of(*comparison, [this](const unsigned int number) {
      const auto [kind, index] = Variable::with_number(number);
      return kind == Variable::value && index < unknowns.size() ? unknowns[index] : "q";
    });
  }
} // namespace SuperLDG::internal
