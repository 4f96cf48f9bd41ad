#include "smoother.h"

#include <Eigen/LU>

namespace SuperLDG::internal
{
  namespace
  {
    Matrix<double> inverted(Matrix<double> block)
    {
      const auto n = static_cast<Eigen::Index>(block.rows());
      Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>> entries(
        &block(0, 0), n, n,
        Eigen::OuterStride<>(static_cast<Eigen::Index>(block.storage().size()) / n));
      entries = Eigen::MatrixXd(entries).inverse();
      return block;
    }

    bool are_close(const Matrix<double> &a, const Matrix<double> &b)
    {
      for (std::size_t j = 0; j < a.columns(); ++j)
        for (std::size_t i = 0; i < a.rows(); ++i)
          if (!(std::abs(a(i, j) - b(i, j)) <= 1e-9 * std::sqrt(std::abs(a(i, i) * a(j, j)))))
            return false;
      return true;
    }
  } // namespace

  Smoother::Smoother(const BlockMatrix &matrix, const double gamma)
    : matrix(matrix)
  {
    // On equal cells the recursion for D soon settles, and its blocks are then shared.
    std::map<std::vector<unsigned int>, unsigned int> known;
    std::vector<unsigned int> key, earlier;
    for (std::size_t i = 0; i < matrix.n_rows(); ++i)
    {
      key.clear();
      earlier.clear();
      for (const auto &[block, j] : matrix.row(i))
      {
        key.insert(key.end(), {block, j == i ? 0U : (j < i ? 1U : 2U)});
        if (j >= i)
          continue;
        key.push_back(earlier.emplace_back(inverse_of_row[j]));
        for (const BlockMatrix::Entry &back : matrix.row(j))
          if (back.column == i)
            key.push_back(back.block);
      }
      const auto [entry, is_new] = known.try_emplace(key, inverses.size());
      if (is_new)
      {
        Matrix<double> inverse = inverted(pivot_block(i, gamma));
        const auto same =
          std::find_if(earlier.begin(), earlier.end(), [&](const unsigned int other) {
            return are_close(inverse, inverses[other]);
          });
        if (same == earlier.end())
          inverses.push_back(std::move(inverse));
        else
          entry->second = *same;
      }
      inverse_of_row.push_back(entry->second);
    }
  }

  Matrix<double> Smoother::pivot_block(const std::size_t i, const double gamma) const
  {
    Matrix<double> pivot;
    pivot.add(gamma, Matrix<double>::identity(matrix.block_size));
    for (const auto &[block, j] : matrix.row(i))
      if (j == i)
        pivot.add(-1, matrix.full_block(block));
      else if (j < i)
        for (const BlockMatrix::Entry &back : matrix.row(j))
          if (back.column == i)
            pivot.add(-1, matrix.full_block(block) *
                            (inverses[inverse_of_row[j]] * matrix.full_block(back.block)));
    return pivot;
  }

  void Smoother::apply(double *x) const
  {
    matrix.with_fixed_size([&](const auto size) { sweep<size()>(x); });
  }

  template <std::size_t fixed_size>
  void Smoother::sweep(double *x) const
  {
    const std::size_t n = matrix.n_rows(), size = fixed_size == 0 ? matrix.block_size : fixed_size;
    CellVector<fixed_size> sum(size);
    for (std::size_t i = 0; i < n; ++i)
    {
      Eigen::Map<CellVector<fixed_size>> own(x + i * size, size);
      sum = own;
      own.setZero();
      for (const auto &[block, j] : matrix.row(i))
        if (j < i)
          matrix.add_block_product<fixed_size>(block, x + j * size, sum.data());
      add_small_product<fixed_size>(inverses[inverse_of_row[i]], sum.data(), x + i * size);
    }
    for (std::size_t i = n; i-- > 0;)
    {
      sum.setZero();
      for (const auto &[block, j] : matrix.row(i))
        if (j > i && j < n)
          matrix.add_block_product<fixed_size>(block, x + j * size, sum.data());
      add_small_product<fixed_size>(inverses[inverse_of_row[i]], sum.data(), x + i * size);
    }
  }
} // namespace SuperLDG::internal
