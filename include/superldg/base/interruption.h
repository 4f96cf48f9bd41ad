#pragma once

#include <functional>

namespace SuperLDG::internal
{
  /** While it lives, allow_interruption() on this thread calls a check, which may throw. */
  class Interruptible
  {
  public:
    explicit Interruptible(std::function<void()> check);
    Interruptible(const Interruptible &) = delete;
    ~Interruptible();

  private:
    const std::function<void()> check;
    const std::function<void()> *const outer;
  };

  /** For loops that may take long, at places from which an exception may start. */
  void allow_interruption();
} // namespace SuperLDG::internal
