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
      constexpr double alike = 1e-9; // blocks this close share their factors
      for (std::size_t j = 0; j < a.columns(); ++j)
        for (std::size_t i = 0; i < a.rows(); ++i)
          if (!(std::abs(a(i, j) - b(i, j)) <= alike * std::sqrt(std::abs(a(i, i) * a(j, j)))))
            return false;
      return true;
    }
  } // namespace

  Smoother::Smoother(const BlockMatrix &matrix, const double shift)
    : matrix(matrix)
    , n_parts(1)
  {
    factor(shift);
  }

  Smoother::Smoother(const BlockMatrix &matrix, const std::complex<double> &shift)
    : matrix(matrix)
    , n_parts(2)
  {
    factor(shift);
  }

  void Smoother::factor(const std::complex<double> &shift)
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
        const unsigned int side_of_diagonal = j < i ? 1 : 2;
        key.insert(key.end(), {block, j == i ? 0U : side_of_diagonal});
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
        Matrix<double> inverse = inverted(pivot_block(i, shift));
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

  Matrix<double> Smoother::on_each_part(const unsigned int block) const
  {
    const std::size_t n = matrix.block_size;
    const Matrix<double> full = matrix.full_block(block);
    Matrix<double> repeated(n_parts * n, n_parts * n);
    for (std::size_t j = 0; j < n_parts * n; ++j)
      std::copy_n(&full(0, j % n), n, &repeated(j / n * n, j));
    return repeated;
  }

  Matrix<double> Smoother::pivot_block(const std::size_t i, const std::complex<double> &shift) const
  {
    const std::size_t n = matrix.block_size;
    Matrix<double> pivot;
    pivot.add(shift.real(), Matrix<double>::identity(n_parts * n));
    for (std::size_t j = n; j < n_parts * n; ++j)
    {
      pivot(j, j - n) = shift.imag();
      pivot(j - n, j) = -shift.imag();
    }
    for (const auto &[block, j] : matrix.row(i))
      if (j == i)
        pivot.add(-1, on_each_part(block));
      else if (j < i)
        for (const BlockMatrix::Entry &back : matrix.row(j))
          if (back.column == i)
            pivot.add(-1, on_each_part(block) *
                            (inverses[inverse_of_row[j]] * on_each_part(back.block)));
    return pivot;
  }

  void Smoother::apply(double *x) const
  {
    if (n_parts == 1)
      matrix.with_fixed_size([&](const auto size) { sweep<size()>(x); });
    else
      sweep<0>(x);
  }

  template <std::size_t fixed_size>
  void Smoother::sweep(double *x) const
  {
    const std::size_t n = matrix.n_rows();
    const std::size_t part_size = fixed_size == 0 ? matrix.block_size : fixed_size;
    const std::size_t size = fixed_size == 0 ? n_parts * part_size : fixed_size;
    CellVector<fixed_size> sum(size);
    for (std::size_t i = 0; i < n; ++i)
    {
      Eigen::Map<CellVector<fixed_size>> own(x + i * size, size);
      sum = own;
      own.setZero();
      for (const auto &[block, j] : matrix.row(i))
        for (std::size_t first = 0; first < size && j < i; first += part_size)
          matrix.add_block_product<fixed_size>(block, x + j * size + first, sum.data() + first);
      add_small_product<fixed_size>(inverses[inverse_of_row[i]], sum.data(), x + i * size);
    }
    for (std::size_t i = n; i-- > 0;)
    {
      sum.setZero();
      for (const auto &[block, j] : matrix.row(i))
        for (std::size_t first = 0; first < size && j > i && j < n; first += part_size)
          matrix.add_block_product<fixed_size>(block, x + j * size + first, sum.data() + first);
      add_small_product<fixed_size>(inverses[inverse_of_row[i]], sum.data(), x + i * size);
    }
  }
} // namespace SuperLDG::internal
