#pragma once

#include <functional>

namespace SuperLDG::internal
{
  /** Does the items from the first number up to the second. */
  using RangeWork = std::function<void(std::size_t, std::size_t)>;

  /**
   * Does @p n_items independent items, of about @p operations_each floating-point operations, with
   * the help of any of deal.II's threads that are idle.
   */
  void share_among_threads(std::size_t n_items, std::size_t operations_each, const RangeWork &work);

  /** Work for another thread, or else for the destructor, which waits for it. It must not throw. */
  class BackgroundWork
  {
  public:
    explicit BackgroundWork(const std::function<void()> &work);
    BackgroundWork(const BackgroundWork &) = delete;
    BackgroundWork &operator=(const BackgroundWork &) = delete;
    ~BackgroundWork() { join(); }

  private:
    std::function<void()> join;
  };
} // namespace SuperLDG::internal
