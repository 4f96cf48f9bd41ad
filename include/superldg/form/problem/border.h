#pragma once

#include <superldg/base/side.h>
#include <superldg/form/variable.h>
#include <superldg/form/weak_term.h>

#include <optional>

namespace SuperLDG::internal
{
  /** An entry of Problem/Scalars, or one part of a complex one. */
  struct Scalar
  {
    ScalarMark mark;
    Expression initial_value; ///< Or its guess.
    bool has_initial_rate = false;
  };

  /** A number that follows from the fields, and stands in an equation or a condition. */
  struct Functional
  {
    enum class Kind : unsigned char
    {
      at,
      integral,
      boundary_integral
    };

    Kind kind;
    ScalarMark mark;

    /** In the notation of the statement, and after the lowering in the fields of the back end. */
    Expression argument;

    std::vector<Expression> place = {};      ///< Of at(). It may hold t and scalars.
    std::optional<Side> side = std::nullopt; ///< Of the face there, if only one counts.
    std::optional<unsigned int> boundary_id = std::nullopt; ///< On a box, the face.

    /** On a box, by direction: what stands for the argument on a face. Between cells, trace[1]
     * counts. */
    std::vector<WeakTrace> traces = {};
  };

  /**
   * The unknowns that are numbers, and the functionals. They border the system of the fields with a
   * few rows and columns. Functional j has the mark with the index scalars.size() + j.
   */
  struct Border
  {
    /** A number that the integrators carry, beside the coefficients of the fields. */
    struct Entry
    {
      unsigned int slot;
      Expression initial_value;
      bool is_algebraic;
      Expression rate; ///< Of an algebraic entry: what must vanish.
    };

    bool is_empty() const { return scalars.empty() && functionals.empty(); }

    std::size_t n_slots() const
    {
      return ScalarMark::slots_of_scalar * (scalars.size() + functionals.size());
    }

    bool has_rates() const;

    bool has_algebraic_entries() const;

    /** Whether the run knows the value in this slot. */
    bool has_slot(unsigned int slot) const;

    /** Throws an InputError if an expression holds a mark whose value the run does not know. */
    void require_known(const Expression &expression) const;

    /** Sets the members below, once all @p other expressions of the problem are known. Throws an
     * InputError that begins with @p place. */
    void arrange(const std::vector<Expression> &others, const Expression &initial_time,
                 const std::string &place);

    std::vector<Scalar> scalars;
    std::vector<Expression> equations; ///< As many, in any order. Each is zero.
    std::vector<Functional> functionals;

    std::vector<Entry> entries;

    /** The slots of the highest rates, and as many equations that give them. */
    std::vector<unsigned int> solved_rates;
    std::vector<Expression> rate_equations;
  };
} // namespace SuperLDG::internal
