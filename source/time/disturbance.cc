#include <superldg/numerics/precision.h>
#include <superldg/time/disturbance.h>

#include <utility>

namespace SuperLDG::internal
{
  namespace
  {
    /** The noise alone adds up to this, where nothing damps it. */
    constexpr double size_without_growth = 3;
  } // namespace

  Disturbance::Disturbance(const Communicator &communicator, const std::size_t size,
                           const std::size_t dofs_per_cell)
    : values(size)
    , communicator(&communicator)
    , dofs_per_cell(dofs_per_cell)
    , random(1 + communicator.rank())
  {
    SUPERLDG_ASSERT(dofs_per_cell > 0, "an empty cell");
    add_noise(1);
  }

  /** A part that is the same in all cells adds up, and an irregular one walks at random. */
  void Disturbance::add_noise(const double share_of_run)
  {
    for (std::size_t i = 0; i < values.size(); i += dofs_per_cell)
      values[i] += share_of_run / 2 + std::sqrt(share_of_run) * centered_uniform(random);
  }

  double Disturbance::size() const
  {
    return communicator->max(max_norm(values));
  }

  void Disturbance::record(const double share_of_run, const double size_of_u)
  {
    SUPERLDG_ASSERT(share_of_run >= 0, "a time before the start");
    const double previous_scale = std::exchange(scale, std::max(scale, size_of_u));
    if (first_scale == 0)
      first_scale = scale;
    const double change_of_unit = previous_scale > 0 ? previous_scale / scale : 1;
    const double found = size() * change_of_unit;
    largest = std::min(std::max(largest * change_of_unit, found), largest_gain);

    const double factor = change_of_unit * std::min(1., largest_gain / found);
    for (double &value : values)
      value = std::isfinite(found) ? value * factor : 0;
    add_noise(std::min(share_of_run, 1.));
  }

  double Disturbance::gain() const
  {
    return largest > size_without_growth ? largest : 1;
  }

  double Disturbance::gain_of_start() const
  {
    return first_scale > 0 ? std::min(gain() * (scale / first_scale), largest_gain) : 1;
  }
} // namespace SuperLDG::internal
