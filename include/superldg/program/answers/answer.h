#pragma once

#include <superldg/accuracy/results.h>

#include <functional>
#include <string>
#include <vector>

namespace SuperLDG
{
  /** What Output/Accuracy gives. With Problem/Sweep, its functions are for the last value. */
  struct Answer
  {
    /** A value of the true solution. */
    struct Value
    {
      Float100 value = 0; ///< As computed.

      /** Absolute. It counts every error, and is infinite if there is no bound. */
      double uncertainty = 0;
      std::string digits; ///< The value in its true digits.
    };

    /** One quantity at one output time: a line of quantities.csv. */
    struct Quantity : Value
    {
      double time = 0;        ///< t.
      std::string name;       ///< As in Output/Quantities.
      SweptValues swept = {}; ///< Empty without Problem/Sweep.
    };

    /**
     * The quantity of this name at the last output time. Throws an InputError if it has no value.
     */
    const Quantity &quantity(const std::string &name) const;

    /**
     * An unknown at a point, at the last output time. Its uncertainty may be far above that of the
     * quantities, for which alone the accuracy is sought. Throws an InputError outside the domain.
     */
    Value at(const std::vector<double> &point, unsigned int unknown = 0) const;

    std::vector<Quantity> quantities; ///< By swept value, by time, and then as they were given.
    std::string failure;              ///< Why the accuracy is not reached; empty if it is.

    /** Of the run, such as that a solution has left a table of data. */
    std::vector<std::string> warnings;

    /// @cond
    std::function<Value(const std::vector<double> &, unsigned int)> solution;
    /// @endcond
  };
} // namespace SuperLDG
