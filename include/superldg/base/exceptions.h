#pragma once

#include <stdexcept>

/// @cond
/** A contract, in all builds. The message says what is wrong; it is never the user's fault. */
#define SUPERLDG_ASSERT(condition, message)                                                        \
  ((condition) ? void() : SuperLDG::internal::fail_assertion(__FILE__ ": " #condition, message))
/// @endcond

namespace SuperLDG
{
  /** Input that cannot be used. The message names the cause; the program exits with status 2. */
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  namespace internal
  {
    [[noreturn]] void fail_assertion(const char *place, const char *message);

    /** The solution cannot be followed any further. What was found before that time holds. */
    class Breakdown : public InputError
    {
    public:
      using InputError::InputError;
    };

    /** A Breakdown at a narrow feature in u, which the errors of the steps may have caused. */
    class BreakdownAtFeature : public Breakdown
    {
    public:
      using Breakdown::Breakdown;
    };

    /** The equations are too ill-conditioned for the working precision. */
    class TooFewDigits : public InputError
    {
    public:
      using InputError::InputError;
    };

    /** A function has no finite value at a point where one is needed. */
    class NotFinite : public InputError
    {
    public:
      using InputError::InputError;
    };
  } // namespace internal
} // namespace SuperLDG
