#pragma once

#include <superldg/expression/data_table.h>
#include <superldg/expression/enclosure.h>

#include <optional>

namespace SuperLDG::internal
{
  /** A table of measured data, with the expression at which it is read. */
  struct TableCall
  {
    /** Whether the argument is a function of this one of x, y, z and t alone. */
    bool varies_only_with(unsigned int variable) const;

    /** Whether the argument holds an unknown. */
    bool follows_solution() const;

    /** Positive where the argument lies outside the table by more than this share of its span. */
    Expression excess(double share) const;

    /** "the table of k, from 20 to 800". */
    std::string describe() const;

    /** Ascending: where in a range of its one variable the argument passes a row. One beside a jump
     * of the argument may be missed. */
    template <typename Number>
    std::vector<Number> crossings(unsigned int variable,
                                  const std::pair<double, double> &range) const;

    std::shared_ptr<const DataTable> table;
    Expression argument;
    std::optional<unsigned int> side = std::nullopt; ///< If it stands in the condition there.
  };

  /** Appends those that the list lacks. */
  void add_table_calls(const Expression &expression, std::vector<TableCall> &calls,
                       std::optional<unsigned int> side = std::nullopt);
} // namespace SuperLDG::internal
