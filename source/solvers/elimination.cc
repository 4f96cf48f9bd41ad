#include "elimination.h"

#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    class LUResolvent : public Resolvent<double>
    {
    public:
      template <typename Number>
      LUResolvent(const SystemMatrix<Number> &system, const SystemMatrix<Number> *rates)
        : matrix(system)
      {
        if (rates != nullptr)
          of_rates.emplace(*rates);
      }

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        return std::make_unique<CellElimination>(matrix, of_rates ? &*of_rates : nullptr, shift);
      }

    private:
      BlockMatrix matrix;
      std::optional<BlockMatrix> of_rates;
    };
  } // namespace

  CellElimination::CellElimination(const BlockMatrix &matrix, const BlockMatrix *of_rates,
                                   const Complex<double> &shift)
    : n(matrix.block_size)
    , n_cells(matrix.grid.n_owned_cells)
    , width(matrix.n_rows() / n_cells * n)
    , is_complex(shift.im != 0)
    , scales(n_cells * width)
  {
    const std::size_t n_parts = is_complex ? 2 : 1, size = width * width;
    BlockEntries entries{width, is_complex};
    std::map<std::array<std::uint64_t, 2>, std::size_t> starts;
    const auto entry = [&](const std::size_t row, const std::size_t column) {
      const auto [start, is_new] =
        starts.try_emplace({{row / width, column / width}}, entries.values.size());
      if (is_new)
      {
        entries.places.push_back(start->first);
        entries.values.resize(entries.values.size() + n_parts * size);
      }
      return &entries.values[start->second + column % width * width + row % width];
    };
    const auto add = [&](const std::size_t row, const std::size_t column,
                         const Matrix<double> &block, const Complex<double> &factor) {
      double *const target = entry(position_of(row * n), position_of(column * n));
      for (std::size_t part = 0; part < n_parts; ++part)
        for (std::size_t j = 0; j < n; ++j)
          for (std::size_t i = 0; i < n; ++i)
            target[part * size + j * width + i] +=
              (part == 0 ? factor.re : factor.im) * block(i, j);
    };
    const Matrix<double> identity = Matrix<double>::identity(n);
    for (std::size_t row = 0; row < matrix.n_rows(); ++row)
    {
      add(row, row, identity, of_rates == nullptr ? shift : Complex<double>());
      for (const auto &[block, column] : matrix.row(row))
        add(row, column, matrix.full_block(block), {-1, 0});
      if (of_rates != nullptr)
        for (const auto &[block, column] : of_rates->row(row))
          add(row, column, of_rates->full_block(block), -shift);
    }

    const auto for_each_value = [&](const auto &visit) {
      double *value = entries.values.data();
      for (const auto &place : entries.places)
        for (std::size_t column = 0; column < n_parts * width; ++column)
          for (std::size_t i = 0; i < width; ++i)
            visit(scales[place[0] * width + i], *value++);
    };
    for_each_value([](double &sum, const double value) { sum += std::abs(value); });
    for (std::size_t row = 0; row < scales.size(); ++row)
    {
      if (scales[row] == 0)
        *entry(row, row) = scales[row] = 1;
      scales[row] = 1 / scales[row];
    }
    for_each_value([](const double scale, double &value) { value *= scale; });
    factors.emplace(std::move(entries), n_cells, 0, single_process());
  }

  std::size_t CellElimination::position_of(const std::size_t i) const
  {
    return i / n % n_cells * width + i / (n * n_cells) * n + i % n;
  }

  void CellElimination::solve(const ComplexVector<double> &b, ComplexVector<double> &x) const
  {
    std::vector<double> re(scales.size()), im(scales.size());
    for (std::size_t i = 0; i < scales.size(); ++i)
    {
      const std::size_t position = position_of(i);
      re[position] = scales[position] * b.re[i];
      im[position] = b.im.empty() ? 0 : scales[position] * b.im[i];
    }
    factors->solve(re.data(), im.data(), n_cells);
    if (!is_complex && max_norm(im) > 0)
      factors->solve(im.data(), nullptr, n_cells);
    x.re.resize(scales.size());
    x.im.resize(scales.size());
    for (std::size_t i = 0; i < scales.size(); ++i)
      std::tie(x.re[i], x.im[i]) = std::pair(re[position_of(i)], im[position_of(i)]);
  }

  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_lu_resolvent(const SystemMatrix<Number> &system,
                                                       const SystemMatrix<Number> *of_rates)
  {
    return std::make_unique<LUResolvent>(system, of_rates);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_lu_resolvent<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
