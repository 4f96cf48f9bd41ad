#pragma once

#include <superldg/program/input/read_problem.h>
#include <superldg/schemes/dg_scheme.h>

namespace SuperLDG::internal
{
  /** Reads functions of the place and the time, with a watch on their poles. */
  struct FunctionReader
  {
    std::vector<Expression> operator()(const std::string &path, unsigned int count) const;
    Expression checked(const Expression &function) const;

    const EntryReader &entries;
    Symbols symbols;
    Box box;
    bool is_steady;
    bool has_sides; ///< Unset for the Fourier analysis, which is on a period.
  };

  std::string path_of_side(unsigned int face);

  /** A side as the entries' terms take it. What is empty is read from its own entry. */
  struct PlainSide
  {
    std::string kind = "periodic";
    std::vector<Expression> value = {}, coefficient = {};
  };
  using PlainSides = std::array<PlainSide, 6>;

  /**
   * Problem/Equation, or the entries' terms, with the conditions and the traces as they were typed.
   */
  class TypedInput
  {
  public:
    /** Reads the equation. The problem has its unknowns, and its terms if it has no equation. */
    TypedInput(const EntryReader &entries, const Problem &problem, const Box &box);

    /** Whether the entries ask for more than their own terms and kinds of sides can say. */
    static bool is_needed(const EntryReader &entries, const Problem &problem, const Box &box);

    bool has_rates();
    /** After the exact solution and the initial value. Without @p with_sides, all is periodic. */
    void read_sides_and_traces(const Problem &problem, bool with_sides);
    bool has_traces() const;

    StrongForm form;
    Symbols symbols; ///< With the unknowns and the named fields.
    Conditions conditions;
    GivenTraces traces;
    /** The one word that a side has for all unknowns, if its entries need nothing typed. */
    std::array<std::string, 6> plain_kinds;
    std::vector<TypedTraits::SideCheck> side_checks;

  private:
    void read_side(unsigned int face);
    void read_words(unsigned int face, const std::vector<std::string> &words,
                    const Grammar &grammar);
    void add_condition(unsigned int face, const Expression &left, const Expression &right);
    std::vector<GivenTrace> read_traces(const std::string &path);

    const EntryReader &entries;
  };

  /** The exact solution and the initial value. */
  void read_solution(const FunctionReader &read, Problem &problem,
                     std::optional<TypedInput> &typed);

  /** If the entries' terms can state the problem, sets them and returns its sides. */
  std::optional<PlainSides> state_by_entries(const TypedInput &input, bool wants_flux,
                                             Problem &problem);

  /** Applies the scheme, and gives the problem its equation.  */
  void complete_typed_problem(const FunctionReader &read, TypedInput &input, Problem &problem,
                              std::vector<std::string> &warnings);

  /** Throws an InputError unless each side has as many conditions as the equation needs. */
  void check_number_of_conditions(const EntryReader &entries, TypedInput &input);
} // namespace SuperLDG::internal
