#include <superldg/numerics/products.h>
#include <superldg/time/leap.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** 2 E + E^2. */
    template <typename Number>
    Matrix<Number> change_of_two_steps(const Matrix<Number> &change)
    {
      Matrix<Number> result;
      result.add(2, change);
      if constexpr (std::is_same_v<Number, double>)
      {
        const std::size_t n = change.rows(), stride = change.storage().size() / n;
        const BlockView view{change.storage().data(), n, n, 1, stride};
        add_product(1, view, view, &result(0, 0), stride);
      }
      else
        result.add(1, change * change);
      return result;
    }
  } // namespace

  template <typename Number>
  unsigned int Leap<Number>::squarings_for(const std::size_t n_steps, const std::size_t size)
  {
    constexpr std::size_t least_leaps = 16, largest_size = 2500;
    constexpr double products_in_a_step = 4000; // for each unknown, by measurement
    unsigned int p = 0;
    while (n_steps >> (p + 1) >= least_leaps)
      ++p;
    const auto n = static_cast<double>(size);
    const double work = n + p * n * n / products_in_a_step; // in steps
    return size <= largest_size && 2 * work < static_cast<double>(n_steps) ? p : 0;
  }

  template <typename Number>
  Leap<Number>::Leap(const Increment &increment, const std::size_t size,
                     const unsigned int n_squarings)
    : change(size, size)
  {
    // The reach of a step fades along the mesh, and products would be slow subnormal numbers.
    const auto drop_negligible = [&] {
      constexpr double negligible = 1e-140;
      for (std::size_t j = 0; j < size; ++j)
        std::replace_if(
          &change(0, j), &change(0, j) + size,
          [](const Number &entry) { return magnitude(entry) < negligible; }, Number(0));
    };
    std::vector<Number> unit(size, Number(0));
    offset = increment(unit, true);
    for (std::size_t j = 0; j < size; ++j)
    {
      unit[j] = 1;
      const std::vector<Number> column = increment(unit, false);
      std::copy(column.begin(), column.end(), &change(0, j));
      unit[j] = 0;
    }
    for (unsigned int i = 0; i < n_squarings; ++i)
    {
      drop_negligible();
      std::vector<Number> after_two = offset;
      take(after_two, true);
      offset = after_two;
      change = change_of_two_steps(change);
    }
  }

  template <typename Number>
  void Leap<Number>::take(std::vector<Number> &u, const bool with_data) const
  {
    SUPERLDG_ASSERT(u.size() == change.columns(), "wrong size");
    std::vector<Number> increment = with_data ? offset : std::vector<Number>(u.size(), Number(0));
    change.multiply_add(u.data(), increment.data());
    add_scaled<Number>(1, increment, u);
  }

#define INSTANTIATE(Number) template class Leap<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
