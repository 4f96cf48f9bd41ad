#include <superldg/base/interruption.h>

#include <utility>

namespace SuperLDG::internal
{
  namespace
  {
    thread_local const std::function<void()> *current_check = nullptr;
  }

  Interruptible::Interruptible(std::function<void()> new_check)
    : check(std::move(new_check))
    , outer(std::exchange(current_check, &check))
  {}

  Interruptible::~Interruptible()
  {
    current_check = outer;
  }

  void allow_interruption()
  {
    if (current_check != nullptr && *current_check)
      (*current_check)();
  }
} // namespace SuperLDG::internal
