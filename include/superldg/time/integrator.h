#pragma once

#include <superldg/time/data_pieces.h>
#include <superldg/time/disturbance.h>
#include <superldg/time/tableau.h>

#include <functional>
#include <optional>
#include <set>

namespace SuperLDG::internal
{
  constexpr double max_fixed_steps = 1e9;

  template <typename Number>
  struct IntegratorSettings
  {
    std::optional<RungeKutta> runge_kutta() const
    {
      return own_method ? own_method : named_runge_kutta(method);
    }

    std::string method = "auto";
    std::optional<RungeKutta> own_method; ///< In place of the one of that name.
    /** For an IMEX pair: the system without its explicit terms. */
    const Evolution<Number> *implicit_part = nullptr;
    /** Whether only the last step before an output time is shortened, and not all alike. */
    bool cuts_last_step = false;
    std::optional<Number> step; ///< For fixed steps; without it, half the stability limit.
    double tolerance = 0; ///< For the error-controlled methods; zero is the working precision.

    /** The tolerance is relative to u, or to this size if that is greater. */
    double least_scale = 0;
    /** See leeway_after_jump(). */
    double transient_time = 0;
    unsigned int extra_stages =
      0; ///< Of a collocation method, beyond those that suit the tolerance.

    Number start = 0;
    const std::vector<Number> *initial_state = nullptr; ///< Needed to check a fixed step.
    /** To be carried along, unless the system is known not to amplify it. */
    std::optional<Disturbance> disturbance;
    /** The highest frequency that can survive in the solution for a given duration. */
    std::function<double(double)> frequency = [](double /*duration*/) { return 0.; };
    /** Told now and then which time has been reached. */
    std::function<void(double)> progress = [](double /*time*/) {};
  };

  /** What the steps have done so far. A solution that goes back in time takes it back too. */
  template <typename Number>
  struct StepRecord
  {
    /** By how much the steps so far have magnified round-off. */
    double gain() const { return disturbance ? disturbance->gain() : 1; }

    std::optional<Disturbance> disturbance;
    /** What the user should know of the steps, as clauses. */
    std::set<std::string> remarks;

    /** The accepted steps so far. */
    std::size_t n_steps = 0;
    /** An estimate of the error that time stepping has left in u; empty if there is none. */
    std::vector<Number> error;
    /** Set if that estimate holds aliasing that more points did not remove. */
    bool error_has_aliasing = false;
    /** Those whose quadrature, and not the tolerance, set their length. */
    double n_aliased_steps = 0;
    /** A model of the round-off that no estimate sees, in units of the rounding of u. */
    double n_roundings = 0;
    /** The largest DataPiece::excess_noise so far. */
    double data_noise = 0;
    /** The integrals over time of DataPiece::noise and of DataPiece::unresolved. */
    double integrated_noise = 0, integrated_unresolved = 0;
    /** By how much the errors of the steps at kinks in u have moved the solution in time. */
    double lag = 0, error_of_lag = 0; ///< The second is its part in the integrated noise.

    /** The largest size of u so far, to which a tolerance is relative. */
    double scale = 0;
  };

  /** A step that has just been taken. */
  template <typename Number>
  struct Step
  {
    Number begin, end;
    unsigned int degree = 0; ///< Of its dense output; zero if it has none.
    std::function<std::vector<Number>(const Number &time)> state_at = nullptr;
  };

  /** Looks at each step of a run. */
  template <typename Number>
  struct StepWatcher
  {
    /** By how much the dense output from the present state on may be wrong, as a size of u. */
    std::function<double()> negligible;
    /** Returns whether the run is to go on. */
    std::function<bool(const Step<Number> &)> visit;
  };

  /**
   * The factor by which the error at a @p time may exceed the @p tolerance, soon after the start or
   * a knot. Its integral over time stays small, and the transient after a jump needs few steps and
   * no cells without end.
   */
  template <typename Number>
  double leeway_after_jump(const Evolution<Number> &system,
                           const IntegratorSettings<Number> &settings, const Number &time,
                           const double tolerance)
  {
    constexpr double greatest_error = 0.1;
    const std::vector<Number> &knots = system.knots().times;
    const auto next =
      std::lower_bound(knots.begin(), knots.end(), time - few_roundings<Number> * abs(time));
    const double elapsed = to_double(time - (next == knots.begin() ? settings.start : next[-1]));
    return std::max(
      1., std::fmin(settings.transient_time / (elapsed + almost_zero), greatest_error / tolerance));
  }

  /** Dense output is held to this multiple of the error that a step may have. */
  constexpr double leeway_of_dense_output = 100;

  template <typename Number>
  class Integrator : public StepRecord<Number>
  {
  public:
    virtual ~Integrator() = default;

    /** Collective. */
    virtual void advance(std::vector<Number> &u, const Number &from, const Number &to) = 0;

    /**
     * The same in steps that resolve all times, and not only the last. The watcher may end it
     * early. Collective.
     */
    virtual void follow(std::vector<Number> &u, const Number &from, const Number &to,
                        const StepWatcher<Number> &watcher) = 0;

    /** Throws an InputError if this much time would take too many steps. */
    virtual void check_span(double /*duration*/) const {}

    /** After the system has changed its mesh: the next step keeps its length, up to the @p longest.
     */
    virtual void resume(double /*longest*/) {}

    void return_to(const StepRecord<Number> &earlier) { StepRecord<Number>::operator=(earlier); }

  protected:
    void account_for(const DataPiece<Number> &piece)
    {
      this->data_noise = std::max(this->data_noise, piece.excess_noise);
      this->integrated_noise += piece.noise * to_double(piece.length);
      this->integrated_unresolved += piece.unresolved * to_double(piece.length);
    }
  };

  std::vector<std::string> integrator_names();

  /** Throws an InputError if the method or its step does not suit the system. */
  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_integrator(const Evolution<Number> &system,
                                                      const IntegratorSettings<Number> &settings);

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_pade(const Evolution<Number> &system,
                                                const IntegratorSettings<Number> &settings);

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_radau(const Evolution<Number> &system,
                                                 const IntegratorSettings<Number> &settings);

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_fixed_steps(const Evolution<Number> &system,
                                                       const IntegratorSettings<Number> &settings);
} // namespace SuperLDG::internal
