#pragma once

#include <superldg/postprocess/quantities/evaluation.h>
#include <superldg/simulation/box/box_solution.h>
#include <superldg/time/history_recorder.h>

namespace SuperLDG::internal
{
  /** Add to the uncertainties the values that the modes of the highest degree take. */
  template <typename Number>
  void add_highest_modes(const Grid &grid, const bool of_any_cell,
                         typename SolutionFields<Number>::Function &function)
  {
    const std::size_t n = grid.degree + 1;
    std::vector<double> sizes(grid.n_owned_cells);
    for (std::size_t i = 0; i < function.coefficients.size(); ++i)
    {
      double &size = sizes[i / grid.dofs_per_cell];
      for (unsigned int d = 0; d < grid.dim; ++d)
        if (index_along(i, n, d) == grid.degree)
          size = std::max(size, magnitude(function.coefficients[i]));
    }
    const double height = std::pow(2 * grid.degree + 1, grid.dim / 2.); // of a shape function
    const double largest = max_norm(sizes);
    for (std::size_t cell = 0; cell < sizes.size(); ++cell)
      function.uncertainties[cell] += height * (of_any_cell ? largest : sizes[cell]);
  }
  /**
   * Of the arguments of these @p variables, such as when(Q), with the initial values that a
   * recorder has. It refers to all that it is given.
   */
  template <typename Number>
  QuantitySource<Number> source_of(const std::vector<Expression> &variables,
                                   const Quantities &quantities, BoxSolution<Number> &solution,
                                   const std::optional<HistoryRecorder<Number>> &recorder,
                                   const double accuracy)
  {
    QuantityContext<Number> context;
    context.exact = expression_fields(solution.space, solution.problem.exact_solution);
    context.accuracy = accuracy;

    QuantitySource<Number> source;
    source.n_quantities = variables.size();
    source.advance_to = [&solution](const Number &time) { solution.advance_to(time); };
    source.follow_to = [&solution](const Number &time, const StepWatcher<Number> &watcher) {
      solution.follow_to(time, watcher);
    };
    source.show = [&solution](const Number &time, const std::vector<Number> &state) {
      solution.set_state(time, state);
    };
    source.checkpoint = [&solution]() -> typename QuantitySource<Number>::Checkpoint {
      return {solution.time, solution.checkpoint()};
    };
    const auto evaluate = [&variables, &quantities, &recorder,
                           context](const std::size_t number, const SolutionFields<Number> &state) {
      QuantityContext<Number> present = context;
      if (recorder)
        present.histories = recorder->values_at(state.time);
      const Expression &quantity = quantities.notation.written_as(variables[number])->arguments[0];
      return evaluate_quantities(quantities, {quantity}, state, present)[0];
    };
    source.estimate = [&quantities, &solution, evaluate](const std::size_t event) {
      return evaluate(event, solution.fields(quantities.uses_rates));
    };
    source.value = [estimate = source.estimate](const std::size_t event) {
      return narrow<Number>(estimate(event).value);
    };
    source.oscillation = [&quantities, &solution, evaluate](const std::size_t event,
                                                            const bool of_any_cell) {
      SolutionFields<Number> state = solution.fields(quantities.uses_rates);
      for (auto *functions : {&state.fields, &state.rates})
        for (auto &function : *functions)
          add_highest_modes<Number>(*state.space.grid, of_any_cell, function);
      return evaluate(event, state).uncertainty;
    };
    source.roughness = [&solution] { return solution.roughness(); };
    return source;
  }
} // namespace SuperLDG::internal
