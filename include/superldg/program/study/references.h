#pragma once

#include <superldg/program/study/run.h>

namespace SuperLDG::internal
{
  /** The degrees of the reference solutions for a problem without an exact one. */
  std::vector<unsigned int> reference_degrees(const Settings &settings, unsigned int degree);

  /**
   * Gives the errors of a solution without an exact one, from solutions of rising degree on the
   * same mesh. Two of them may agree and both miss a layer, so their defects must fall as well.
   */
  template <typename Number>
  class References
  {
  public:
    References(const RunContext &context, const BoxSolution<Number> &solution,
               const std::vector<Estimate> &event_times);

    /** At the solution's time. Also sets `best`. */
    std::map<std::string, Error> errors();

    /** The fields that the errors refer to. */
    std::vector<Field<Number>> best;
    /** Why errors are unresolved, as clauses. */
    std::set<std::string> remarks;
    /** Whether it has taken several to resolve the solution. */
    bool were_costly = false;

  private:
    const BoxSolution<Number> &reference(std::size_t index);
    /** With @p added as a further error of the reference's values. */
    std::map<std::string, Error> errors_against(std::size_t index, double added = 0);
    /** Of a defect, what is more than round-off. */
    double true_defect(std::size_t index);
    bool is_on_other_branch(std::size_t index);
    void remove_bounds_of_derivatives(std::map<std::string, Error> &errors) const;

    const RunContext &context;
    const BoxSolution<Number> &solution;
    const std::vector<Estimate> &event_times;
    std::vector<unsigned int> degrees;
    std::size_t first_needed = 0;
    std::map<std::size_t, std::unique_ptr<BoxSolution<Number>>> references;
  };
} // namespace SuperLDG::internal
