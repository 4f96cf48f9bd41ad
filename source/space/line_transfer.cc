#include <superldg/base/ranges.h>
#include <superldg/numerics/legendre.h>
#include <superldg/space/line_transfer.h>

namespace SuperLDG::internal
{
  template <typename Number>
  LineTransfer<Number>::LineTransfer(const Cells &from, const Cells &to, const unsigned int degree)
    : n_from(from.size())
    , n_to(to.size())
    , n_modes(degree + 1)
  {
    SUPERLDG_ASSERT(!from.empty() && !to.empty(), "a mesh without cells");
    const QuadratureRule<Number> &gauss = gauss_rule<Number>(degree + 1);
    // Places are taken from the new cell, so that its overlaps fill it to the last bit.
    for (std::size_t j = 0, i = 0; j < n_to; ++j)
      for (Number begin = 0;; ++i)
      {
        const Number offset = from[i].lower - to[j].lower;
        const Number end = i + 1 == n_from
                             ? to[j].width
                             : std::min<Number>(to[j].width, from[i + 1].lower - to[j].lower);
        if (end > begin)
        {
          std::vector<Number> in_old, in_new, weights;
          for (std::size_t q = 0; q < n_modes; ++q)
          {
            const Number place = begin + (end - begin) * gauss.points[q];
            in_old.push_back((place - offset) / from[i].width);
            in_new.push_back(place / to[j].width);
            weights.push_back(gauss.weights[q] * (end - begin) / to[j].width);
          }
          overlaps.push_back(
            {i, j, legendre_values(degree, in_old), legendre_values(degree, in_new), weights});
          begin = end;
        }
        if (begin == to[j].width)
          break;
      }
  }

  template <typename Number>
  std::vector<Number>
  LineTransfer<Number>::operator()(const std::vector<Number> &coefficients) const
  {
    SUPERLDG_ASSERT(coefficients.size() % (n_from * n_modes) == 0, "a partial field");
    const std::size_t n_fields = coefficients.size() / (n_from * n_modes);
    std::vector<Number> result(n_fields * n_to * n_modes, Number(0)), values;
    for (std::size_t field = 0; field < n_fields; ++field)
      for (const Overlap &overlap : overlaps)
      {
        values.assign(n_modes, Number(0));
        overlap.old_values.multiply_add(&coefficients[(field * n_from + overlap.from) * n_modes],
                                        values.data());
        Number *const own = &result[(field * n_to + overlap.to) * n_modes];
        for (std::size_t q = 0; q < n_modes; ++q)
        {
          const Number weighted = overlap.weights[q] * values[q];
          for (std::size_t mode = 0; mode < n_modes; ++mode)
            own[mode] += weighted * overlap.new_values(q, mode);
        }
      }
    return result;
  }

  template <typename Number>
  std::vector<double> LineTransfer<Number>::losses(const std::vector<Number> &before,
                                                   const std::vector<Number> &after) const
  {
    SUPERLDG_ASSERT(before.size() * n_to == after.size() * n_from, "the fields differ in number");
    std::vector<double> squares(after.size() / n_modes);
    std::vector<Number> old_values, new_values;
    for (std::size_t field = 0; field < squares.size() / n_to; ++field)
      for (const Overlap &overlap : overlaps)
      {
        old_values.assign(n_modes, Number(0));
        new_values.assign(n_modes, Number(0));
        overlap.old_values.multiply_add(&before[(field * n_from + overlap.from) * n_modes],
                                        old_values.data());
        overlap.new_values.multiply_add(&after[(field * n_to + overlap.to) * n_modes],
                                        new_values.data());
        for (std::size_t q = 0; q < n_modes; ++q)
          squares[field * n_to + overlap.to] +=
            to_double(overlap.weights[q]) * std::pow(to_double(old_values[q] - new_values[q]), 2);
      }
    return mapped<double>(squares, [](const double square) { return std::sqrt(square); });
  }

#define INSTANTIATE(Number) template class LineTransfer<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
