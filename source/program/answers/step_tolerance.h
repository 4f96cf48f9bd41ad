#pragma once

#include <superldg/program/answers/trial.h>

namespace SuperLDG::internal
{
  /** A search for an answer cannot go on. */
  struct SearchLimit
  {
    std::string reason;
    bool is_breakdown = false;
  };

  /** In the units of the largest unknown: what a trial's steps have left in u at an output time. */
  double error_of_u(const Settings &settings, const Trial &trial, std::size_t time);

  /** The tolerance in time of the trials on fixed meshes. It is loose while only the mesh is
   * sought. */
  class StepTolerance
  {
  public:
    /** The settings must outlive it. */
    explicit StepTolerance(const Settings &settings);

    double present() const { return value; }

    /** After the steps have stuck at a narrow feature. */
    void sharpen();

    /**
     * After a resolved trial, whose own uncertainty is @p own_excess times the allowed one. If the
     * search @p has_bounds, and no tolerance would do, it throws a SearchLimit.
     */
    void adapt(const Trial &last, double own_excess, bool has_bounds);

  private:
    bool may_fall_with_mesh(const Trial &last, double own_excess);
    bool has_long_been_futile(double own_excess);

    const Settings &settings;
    const double least;
    double value, on_final_mesh;
    unsigned int n_futile_trials = 0;
    double own_excess_of_last_mesh = HUGE_VAL;
    double last_own_excess = HUGE_VAL; ///< When the steps were last shortened.
  };
} // namespace SuperLDG::internal
