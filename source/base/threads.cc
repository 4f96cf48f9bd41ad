#include <superldg/base/interruption.h>
#include <superldg/base/threads.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>
#include <deal.II/base/thread_management.h>

namespace SuperLDG::internal
{
  void share_among_threads(const std::size_t n_items, const std::size_t operations_each,
                           const RangeWork &work)
  {
    constexpr std::size_t operations_in_task = 200'000; // fewer would not pay for waking a thread
    const std::size_t grain = 1 + operations_in_task / (1 + operations_each);
    if (n_items < 2 * grain || dealii::MultithreadInfo::n_threads() == 1)
      work(0, n_items);
    else
    {
      const Interruptible not_in_tasks(nullptr);
      dealii::parallel::apply_to_subranges(std::size_t(0), n_items, work, grain);
    }
  }

  BackgroundWork::BackgroundWork(const std::function<void()> &work)
    : join(work)
  {
    if (dealii::MultithreadInfo::n_threads() > 1)
      join = [task = dealii::Threads::new_task(work)] { task.join(); };
  }
} // namespace SuperLDG::internal
