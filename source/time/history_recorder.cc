#include <superldg/numerics/legendre.h>
#include <superldg/space/quadrature.h>
#include <superldg/time/history_recorder.h>

namespace SuperLDG::internal
{
  namespace
  {
    using HistoryKind = QuantityHistory::Kind;

    /** The greatest value of a polynomial on [0, 1], from its Legendre coefficients, and its place.
     */
    template <typename Number>
    std::pair<Number, Number> peak_of(const Matrix<Number> &polynomial)
    {
      const unsigned int degree = polynomial.rows() - 1;
      const Matrix<Number> slope = LegendreBasis<Number>::get(degree).derivative * polynomial;
      const auto value_of = [degree](const Matrix<Number> &coefficients, const Number &x) {
        return (legendre_values<Number>(degree, {x}) * coefficients)(0, 0);
      };

      std::pair<Number, Number> best(value_of(polynomial, 0), 0);
      const unsigned int n_parts = 4 * (degree + 1); // they crowd towards the ends, as zeros do
      Number lower = 0;
      for (unsigned int i = 1; i <= n_parts; ++i)
      {
        const Number next = std::pow(std::sin(M_PI / 2 * i / n_parts), 2);
        Number upper = next;
        if (value_of(slope, lower) > 0 && value_of(slope, upper) < 0)
          while (std::pow(to_double(upper - lower), 2) > Precision<Number>::epsilon / 1e3)
            (value_of(slope, (lower + upper) / 2) > 0 ? lower : upper) = (lower + upper) / 2;
        best = std::max(best, {value_of(polynomial, upper), upper});
        lower = next;
      }
      return best;
    }
  } // namespace

  template <typename Number>
  HistoryRecorder<Number>::HistoryRecorder(QuantitySource<Number> source,
                                           std::vector<QuantityHistory> list, const double accuracy,
                                           const EventsOf subject)
    : source(std::move(source))
    , histories(std::move(list))
    , accuracy(std::max(accuracy, few_roundings<Number>))
    , subject(subject)
    , tracks(histories.size())
    , initial_values(histories.size())
  {
    SUPERLDG_ASSERT(this->source.n_quantities == histories.size(), "wrong number of quantities");
  }

  template <typename Number>
  int HistoryRecorder<Number>::sign_of(const std::size_t history) const
  {
    return histories[history].kind == HistoryKind::minimum ? -1 : 1;
  }

  template <typename Number>
  void HistoryRecorder<Number>::start()
  {
    for (std::size_t i = 0; i < histories.size(); ++i)
    {
      Track &track = tracks[i];
      track.features = mapped<FeatureFinder>(
        histories[i].parts_in_time, [](const Expression &part) { return FeatureFinder(part); });
      const Estimate first = source.estimate(i);
      track.value = narrow<Number>(first.value) * sign_of(i);
      track.uncertainty = first.uncertainty;
      track.size = magnitude(track.value);
      initial_values[i] = histories[i].kind == HistoryKind::integral ? Estimate{0} : first;
      track.result = initial_values[i];
      track.result.value *= sign_of(i);
      if (histories[i].kind > HistoryKind::integral && subject == EventsOf::true_solution)
        track.oscillation = source.oscillation(i, false);
    }
  }

  template <typename Number>
  bool HistoryRecorder<Number>::follows_steps() const
  {
    return any_of(histories,
                  [](const QuantityHistory &own) { return own.kind != HistoryKind::initial; });
  }

  template <typename Number>
  void HistoryRecorder<Number>::advance_to(const Number &time)
  {
    if (!follows_steps())
      return source.advance_to(time);

    const auto negligible = [this] {
      return subject == EventsOf::true_solution ? negligible_share_of_roughness * source.roughness()
                                                : 0;
    };
    follow_to(time, {negligible, [](const Step<Number> & /*step*/) { return true; }});

    // An extremum within the oscillations of the mesh, as at a jump in the data, may be theirs.
    constexpr double visible_oscillation = 1e-2; // of the largest value
    std::vector<Estimate> &values = at_stops[time] = mapped<Estimate>(tracks, &Track::result);
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      values[i].value *= sign_of(i);
      if (tracks[i].oscillation > visible_oscillation * tracks[i].size)
        values[i] = {values[i].value, values[i].uncertainty + tracks[i].oscillation, true};
    }
  }

  template <typename Number>
  QuantitySource<Number> HistoryRecorder<Number>::recording(QuantitySource<Number> other)
  {
    if (follows_steps())
      other.follow_to = [this](const Number &time, const StepWatcher<Number> &watcher) {
        follow_to(time, watcher);
      };
    return other;
  }

  template <typename Number>
  const std::vector<Estimate> &HistoryRecorder<Number>::values_at(const Number &time) const
  {
    const auto stop = at_stops.find(time);
    return stop == at_stops.end() ? initial_values : stop->second;
  }

  template <typename Number>
  void HistoryRecorder<Number>::follow_to(const Number &time, const StepWatcher<Number> &other)
  {
    source.follow_to(time, {other.negligible, [&](const Step<Number> &step) {
                              visit(step);
                              return other.visit(step);
                            }});
  }

  template <typename Number>
  void HistoryRecorder<Number>::visit(const Step<Number> &step)
  {
    const auto at_end = source.checkpoint();
    for (std::size_t i = 0; i < histories.size(); ++i)
    {
      if (histories[i].kind == HistoryKind::initial)
        continue;
      Track &track = tracks[i];
      const Estimate end = source.estimate(i);
      const Panel whole{step.begin, step.end, track.value, narrow<Number>(end.value) * sign_of(i),
                        0};
      const double uncertainty =
        std::max(std::exchange(track.uncertainty, end.uncertainty), end.uncertainty);
      track.value = whole.last;
      track.size = std::max(track.size, magnitude(whole.last));
      track.result.is_unresolved |= end.is_unresolved;

      time_of_maximum.reset();
      if (step.state_at)
        add_panel(i, step, whole, leeway_of_dense_output * uncertainty);
      else
        add_fixed_step(i, whole, uncertainty);
      if (time_of_maximum && subject == EventsOf::true_solution)
      {
        source.show(*time_of_maximum, step.state_at(*time_of_maximum));
        track.oscillation = source.oscillation(i, false);
      }
      at_end.restore();
    }
  }

  template <typename Number>
  Number HistoryRecorder<Number>::sample(const std::size_t history, const Step<Number> &step,
                                         const Number &time) const
  {
    source.show(time, step.state_at(time));
    return source.value(history) * sign_of(history);
  }

  /** The greater of two uncertain values. */
  template <typename Number>
  void HistoryRecorder<Number>::offer_maximum(const std::size_t history, const Number &value,
                                              const double uncertainty)
  {
    Estimate &best = tracks[history].result;
    const double lead = to_double(widen(value) - best.value);
    best.uncertainty = lead > 0 ? std::max(uncertainty, best.uncertainty - lead)
                                : std::max(best.uncertainty, uncertainty + lead);
    best.value = std::max(best.value, widen(value));
  }

  /** An integral takes the parabola through three states, and the trapezoidal rule judges it. */
  template <typename Number>
  void HistoryRecorder<Number>::add_fixed_step(const std::size_t history, const Panel &step,
                                               const double uncertainty)
  {
    if (histories[history].kind != HistoryKind::integral)
      return offer_maximum(history, step.last, uncertainty);

    Track &track = tracks[history];
    const Number length = step.end - step.begin, slope = (step.last - step.first) / length;
    Number correction = 0;
    double unresolved = magnitude(slope * length * length) / 2;
    if (track.last_slope)
    {
      const auto &[earlier_slope, earlier_length] = *track.last_slope;
      const Number bend = (slope - earlier_slope) / (length + earlier_length);
      correction = -bend * length * length * length / 6;
      unresolved = magnitude(correction);
    }
    track.last_slope = {slope, length};
    track.result.value += widen(Number((step.first + step.last) * length / 2 + correction));
    track.result.uncertainty += uncertainty * to_double(length) + unresolved;
    track.result.is_unresolved = true;
  }

  /** By its interpolant at Gauss points. It is halved while that misses what would matter. */
  template <typename Number>
  void HistoryRecorder<Number>::add_panel(const std::size_t history, const Step<Number> &step,
                                          const Panel &panel, const double noise)
  {
    constexpr unsigned int further_degrees = 2, greatest_depth = 4 * Precision<Number>::digits;
    constexpr double rounding_of_ends = 100; // by which the interpolant magnifies that of samples
    Track &track = tracks[history];
    const unsigned int degree = step.degree + further_degrees;
    const IntervalRule<Number> &rule = *gauss_interval_rule<Number>(degree + 1, degree);
    const Number length = panel.end - panel.begin;

    Matrix<Number> values(rule.points.size(), 1);
    for (unsigned int q = 0; q <= degree; ++q)
      values(q, 0) = sample(history, step, panel.begin + length * rule.points[q]);
    track.size = std::max(track.size, max_norm(values.storage()));
    const Matrix<Number> polynomial = rule.moments * values, at_points = rule.values * polynomial;

    double missed = magnitude(at_points(rule.index_of(Side::left), 0) - panel.first) +
                    magnitude(at_points(rule.index_of(Side::right), 0) - panel.last) +
                    magnitude(polynomial(degree, 0));
    Box box = histories[history].domain;
    box[time_variable] = {to_double(panel.begin), to_double(panel.end)};
    for (const FeatureFinder &features : track.features)
      missed +=
        std::fmin(features.hidden_size(box, time_variable, visible_steepness), 1 + track.size);

    const bool is_integral = histories[history].kind == HistoryKind::integral;
    const auto [peak, place] = is_integral ? std::pair<Number, Number>() : peak_of(polynomial);
    const double allowed =
      noise + std::max(accuracy, rounding_of_ends * Precision<Number>::epsilon) * track.size;
    const bool matters = is_integral
                           ? missed * to_double(length / (step.end - step.begin)) > allowed
                           : missed > allowed && widen(peak) + missed > track.result.value;
    const Number middle = panel.begin + length / 2;
    if (matters && panel.depth < greatest_depth && panel.begin < middle && middle < panel.end)
    {
      const Number at_middle = sample(history, step, middle);
      add_panel(history, step, {panel.begin, middle, panel.first, at_middle, panel.depth + 1},
                noise);
      add_panel(history, step, {middle, panel.end, at_middle, panel.last, panel.depth + 1}, noise);
      return;
    }

    if (is_integral)
    {
      track.result.value += widen(Number(polynomial(0, 0) * length));
      track.result.uncertainty += (noise + missed) * to_double(length);
      return;
    }
    // At a jump in time the interpolant overshoots, and the samples alone count.
    Number highest = std::max(panel.first, panel.last);
    for (unsigned int q = 0; q <= degree; ++q)
      highest = std::max(highest, values(q, 0));
    if (widen(matters ? highest : peak) > track.result.value)
      time_of_maximum = panel.begin + length * place;
    offer_maximum(history, matters ? highest : peak, matters ? noise : noise + missed);
  }

#define INSTANTIATE(Number) template class HistoryRecorder<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
