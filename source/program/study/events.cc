#include <superldg/program/study/events.h>

namespace SuperLDG::internal
{
  template <typename Number>
  EventFinder<Number> event_finder_for(const Quantities &quantities, BoxSolution<Number> &solution,
                                       const double accuracy)
  {
    QuantityContext<Number> context;
    for (const Expression &function : solution.problem.exact_solution)
      context.exact.push_back(expression_field(solution.space, function));
    context.accuracy = accuracy;

    EventSource<Number> source;
    source.n_events = quantities.events.size();
    source.advance_to = [&solution](const Number &time) { solution.advance_to(time); };
    source.checkpoint = [&solution]() -> typename EventSource<Number>::Checkpoint {
      return {solution.time,
              [&solution, saved = solution.checkpoint()] { solution.return_to(saved); }};
    };
    source.value = [&quantities, &solution, context](const std::size_t event) {
      const Expression &quantity =
        quantities.notation.as_atom(quantities.events[event])->arguments[0];
      return evaluate_quantities(quantities, {quantity}, solution.fields(quantities.uses_rates),
                                 context)[0];
    };
    return {source, accuracy};
  }

#define INSTANTIATE(Number)                                                                        \
  template EventFinder<Number> event_finder_for(const Quantities &, BoxSolution<Number> &, double);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
