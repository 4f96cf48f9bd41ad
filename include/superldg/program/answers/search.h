#pragma once

#include <superldg/program/answers/answer.h>
#include <superldg/program/answers/trial.h>

#include <chrono>

namespace SuperLDG::internal
{
  struct Findings
  {
    Answer answer;
    /** At the output times, with uncertainties that count the mesh. */
    std::vector<SolutionSample> samples;
    std::vector<std::shared_ptr<const Snapshot>> snapshots; ///< As in Trial.
    /** The coarsest that has resolved the solution, or else the last. */
    std::shared_ptr<const Approximation> first_approximation;
    bool is_resolved = false; ///< By that one.
    std::string effort;       ///< The last mesh, degree and digits, in a phrase.
    bool has_bounds = false;  ///< Whether three trials in a row have resolved the solution.
    /** At which the search had to end. */
    std::chrono::steady_clock::time_point deadline;
  };

  /**
   * Refines until the solution meets the equation, and then until the quantities settle. The
   * observer gets what is known after each trial. The @p processes share a general mesh. A steady
   * problem may start from a @p guess.
   */
  Findings find_answer(const Settings &settings, const Communicator &processes,
                       const std::function<void(const Findings &)> &observer,
                       const std::shared_ptr<const Snapshot> &guess = nullptr);
} // namespace SuperLDG::internal
