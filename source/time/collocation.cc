#include <superldg/base/interruption.h>
#include <superldg/base/memo.h>
#include <superldg/base/threads.h>
#include <superldg/numerics/dense.h>
#include <superldg/numerics/kernel.h>
#include <superldg/numerics/legendre.h>
#include <superldg/time/collocation.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** With 0 in front, and the barycentric weights. */
    std::pair<std::vector<Float100>, std::vector<Float100>> nodes_and_weights(const unsigned int s)
    {
      std::vector<Float100> nodes = interior_radau_points<Float100>(s - 1, Side::right),
                            weights(s + 1, 1);
      nodes.insert(nodes.begin(), 0);
      nodes.emplace_back(1);
      for (unsigned int i = 0; i <= s; ++i)
        for (unsigned int j = 0; j <= s; ++j)
          if (j != i)
            weights[i] /= nodes[i] - nodes[j];
      return {nodes, weights};
    }
  } // namespace

  template <typename Number>
  const CollocationTable<Number> &CollocationTable<Number>::get(const unsigned int s)
  {
    SUPERLDG_ASSERT(s > 0, "a method without stages");
    static Memo<unsigned int, CollocationTable> tables;
    return tables.get(s, [s] {
      const auto [c, w] = nodes_and_weights(s);
      CollocationTable table{{}, {s, s}, {1, s}, {s, s}, {s, s}, {s, s}};
      for (unsigned int i = 1; i <= s; ++i)
      {
        table.nodes.push_back(narrow<Number>(c[i]));
        table.slope_at_start(0, i - 1) = narrow<Number>(Float100(-w[i] / w[0] / c[i]));
        Float100 diagonal = 0;
        for (unsigned int j = 0; j <= s; ++j)
          if (j != i)
          {
            diagonal += 1 / (c[i] - c[j]);
            if (j > 0)
              table.derivative(i - 1, j - 1) =
                narrow<Number>(Float100(w[j] / w[i] / (c[i] - c[j])));
          }
        table.derivative(i - 1, i - 1) = narrow<Number>(diagonal);
      }
      std::vector<double> rounded(std::size_t(s) * s);
      for (unsigned int ij = 0; ij < s * s; ++ij)
        rounded[ij] = to_double(table.derivative(ij % s, ij / s));
      const UnitaryDecomposition<double> schur = decompose_real_schur(rounded, s);
      for (unsigned int ij = 0; ij < s * s; ++ij)
      {
        table.q(ij % s, ij / s) = table.q_transposed(ij / s, ij % s) = schur.unitary[ij];
        table.t(ij % s, ij / s) = schur.core[ij];
      }
      return table;
    });
  }

  template <typename Number>
  Matrix<Number> CollocationTable<Number>::interpolation(const std::vector<Number> &points) const
  {
    Matrix<Number> matrix(points.size(), nodes.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      for (std::size_t j = 0; j < nodes.size(); ++j)
      {
        matrix(i, j) = points[i] / nodes[j];
        for (std::size_t l = 0; l < nodes.size(); ++l)
          if (l != j)
            matrix(i, j) *= (points[i] - nodes[l]) / (nodes[j] - nodes[l]);
      }
    return matrix;
  }

  void StageSolver::factor()
  {
    std::vector<Complex<double>> shifts;
    for (std::size_t i = 0; i < t.rows(); i += blocks.back().size)
    {
      if (i + 1 == t.rows() || t(i + 1, i) == 0)
      {
        blocks.push_back({i, 1, {}, nullptr});
        shifts.push_back({t(i, i) / step, 0});
        continue;
      }
      const double half_gap = (t(i + 1, i + 1) - t(i, i)) / 2;
      const double frequency = std::sqrt(-half_gap * half_gap - t(i, i + 1) * t(i + 1, i));
      blocks.push_back({i, 2, {half_gap / t(i + 1, i), frequency / t(i + 1, i)}, nullptr});
      shifts.push_back({(t(i, i) + half_gap) / step, frequency / step});
    }
    share_among_threads(blocks.size(), resolvent.work_to_share(),
                        [&](const std::size_t first, const std::size_t end) {
                          for (std::size_t i = first; i < end; ++i)
                            blocks[i].solver = resolvent.at(shifts[i]);
                        });
  }

  void StageSolver::solve(std::vector<double> &stages) const
  {
    SUPERLDG_ASSERT(stages.size() % t.rows() == 0, "a partial stage");
    const std::size_t n = stages.size() / t.rows();
    std::vector<double> y(stages.size());
    q_transposed.multiply_add(stages.data(), y.data(), n);
    ComplexVector<double> b, x;
    for (auto block = blocks.rbegin(); block != blocks.rend(); ++block)
    {
      double *const first = &y[block->first * n], *const second = first + (block->size - 1) * n;
      allow_interruption();
      b.re.resize(n);
      b.im.resize(n);
      for (std::size_t j = 0; j < n; ++j)
      {
        b.re[j] = first[j] + block->mixing.re * second[j];
        b.im[j] = block->mixing.im * second[j];
      }
      block->solver->solve(b, x);
      for (std::size_t j = 0; j < n; ++j)
      {
        second[j] = block->size == 2 ? x.im[j] / block->mixing.im : 0;
        first[j] = x.re[j] - block->mixing.re * second[j];
      }
      for (std::size_t column = block->first; column < block->first + block->size; ++column)
      {
        b.re.assign(y.data() + column * n, y.data() + (column + 1) * n);
        resolvent.apply_mass(b.re.data());
        for (std::size_t row = 0; row < block->first; ++row)
          fastest_kernels().subtract_multiple(y.data() + row * n, b.re.data(),
                                              t(row, column) / step, n);
      }
    }
    std::fill(stages.begin(), stages.end(), 0.);
    q.multiply_add(y.data(), stages.data(), n);
  }

  void StageSolver::propagate(std::vector<double> &v) const
  {
    resolvent.apply_mass(v.data());
    std::vector<double> stages;
    for (const double sum : row_sums)
      for (const double entry : v)
        stages.push_back(entry * sum / step);
    solve(stages);
    std::copy(stages.end() - static_cast<long>(v.size()), stages.end(), v.begin());
  }

  std::vector<double> StageSolver::effect_of(std::vector<double> rate) const
  {
    resolvent.apply_mass(rate.data());
    ComplexVector<double> effect;
    blocks.front().solver->solve({rate, {}}, effect);
    for (std::size_t i = 0; i < effect.im.size(); ++i)
      effect.re[i] = std::hypot(effect.re[i], effect.im[i]);
    return effect.re;
  }

#define INSTANTIATE(Number) template struct CollocationTable<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
