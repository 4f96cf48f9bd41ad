#pragma once

#include <superldg/accuracy/history.h>
#include <superldg/accuracy/results.h>
#include <superldg/form/problem/problem.h>
#include <superldg/form/strong/strong_form.h>

#include <set>

namespace SuperLDG::internal
{
  struct Quantity
  {
    std::string name, text;
    Expression expression;
    /** Whether it holds an error or a jump, or uses the cells in another way. */
    bool depends_on_mesh = false;
    bool is_flux_error = false;
    bool holds_event = false;
    bool is_of_events_alone = false; ///< Then it is the same at all output times.
    bool holds_modes = false;
  };

  /** Output/Quantities. The jets of the notation are the fields of the problem's equation. */
  class Quantities
  {
  public:
    Quantities() = default;
    /** With none in the list. */
    explicit Quantities(const Problem &problem);

    /** Add "NAME = ...; NAME = ...". Throws an InputError that starts with @p entry. */
    void read(const std::string &text, const Symbols &constants, const std::string &entry,
              const Problem &problem);
    /** The same for any back end, whose @p add checks each quantity and puts it in the list. */
    void read(const std::string &text, const std::string &entry, Symbols symbols,
              const Grammar &grammar, const std::function<void(Quantity)> &add);
    /** For each unknown, the largest error of its whole flux at the nodes. */
    void add_flux_errors(const Problem &problem);

    bool follows_steps() const
    {
      return has_events() || any_of(histories, [](const QuantityHistory &history) {
               return history.kind != QuantityHistory::Kind::initial;
             });
    }

    bool has_events() const { return any_of(list, std::mem_fn(&Quantity::holds_event)); }

    /** Adds the @p estimates of the list that have a value, by name. */
    void add_columns(const std::vector<Estimate> &estimates,
                     std::map<std::string, Error> &columns) const
    {
      for (std::size_t i = 0; i < estimates.size(); ++i)
        if (is_finite(estimates[i].value))
          columns[list[i].name] = estimates[i].as_column();
    }

    /** With each field as a function of the unknowns. */
    Expression meaning_of(const Expression &expression);
    /** The number of a mode, from the argument of growth_rate() or frequency(). It is wanted from
     * then on. */
    unsigned int want_mode(const Expression &number);

    /** Which of the values on a face is meant. */
    enum class Place : unsigned char
    {
      between_cells,
      lower_end,
      upper_end,
      left_of_interface,
      right_of_interface
    };

    /** The scheme's trace across @p d; where it has none, the mean or the value on that side. */
    Expression trace_of(const Expression &expression, unsigned int d, Place place);

    Notation notation;
    std::vector<Quantity> list;
    /** Each comes after those that it uses. On boxes, with their variables such as initial(Q). */
    std::vector<QuantityHistory> histories;
    std::vector<Expression> history_variables;
    /** Their numbers, from 1. */
    std::set<unsigned int> wanted_modes;

    std::vector<Interface> interfaces;

    /** The variables when(Q). */
    std::vector<Expression> events;
    /** Of the rule `superconvergent`, in [0, 1], by degree. */
    std::map<unsigned int, std::vector<double>> superconvergent_points;
    bool uses_rates = false, uses_exact_solution = false, uses_superconvergent_points = false;

  private:
    Expression from_weak(const Expression &expression, unsigned int d);
    void add_trace(const WeakTrace &trace, const Problem &problem);
    void add_whole_flux(const Problem &problem, unsigned int c, unsigned int d);
    void define_functions(Grammar &grammar, const Problem &problem);
    void check(const Expression &expression, const std::string &place);
    void add_history(const Expression &variable);
    void add(Quantity quantity, const Problem &problem);

    Symbols names;
    std::vector<Expression> meanings;
    /** By Place. */
    struct Trace
    {
      Expression of;
      unsigned int direction;
      std::array<Expression, 5> values;
    };

    std::vector<Trace> traces;
  };

  /** Whether the quantities know the numerical flux of each unknown. */
  bool has_whole_flux(const Problem &problem);

  /** Why a function of the past cannot stand where it does. */
  inline const std::string misplaced_history =
    "inside when(), initial() and the functions of time, only initial() may stand of these";

  /** Why a rate of a state cannot stand where it does. */
  inline const std::string misplaced_mode =
    "growth_rate() and frequency() cannot stand inside when(), exact() or a function of time";

  bool is_reduction(const WrittenVariable &written);
} // namespace SuperLDG::internal
