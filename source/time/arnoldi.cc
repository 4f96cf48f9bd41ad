#include <superldg/base/ranges.h>
#include <superldg/numerics/dense.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/arnoldi.h>
#include <superldg/time/disturbance.h>

#include <numeric>

namespace SuperLDG::internal
{
  Arnoldi::Arnoldi(const Operator &apply, const std::size_t size, const std::size_t n_vectors,
                   const Communicator &communicator, std::vector<Vector> start)
    : communicator(communicator)
    , random(1 + communicator.rank())
  {
    Vector total = {static_cast<double>(size)};
    communicator.sum(total);
    dimension = static_cast<std::size_t>(total[0]);
    if (start.empty())
      start.emplace_back(size);
    for (const Vector &v : start)
      extend(v);
    for (std::size_t j = 0; j < std::min(n_vectors, dimension); ++j)
      columns.push_back(extend(apply(basis[j])));
  }

  double Arnoldi::dot(const Vector &a, const Vector &b) const
  {
    Vector sum = {std::inner_product(a.begin(), a.end(), b.begin(), 0.)};
    communicator.sum(sum);
    return sum[0];
  }

  auto Arnoldi::extend(Vector v) -> Vector
  {
    constexpr double exhausted = 1e-10; // the share of a new vector that is round-off
    const auto orthogonalize = [this](Vector &w) {
      Vector parts(basis.size());
      for (int pass = 0; pass < 2; ++pass)
        for (std::size_t i = 0; i < basis.size(); ++i)
        {
          const double part = dot(basis[i], w);
          parts[i] += part;
          add_scaled(-part, basis[i], w);
        }
      return parts;
    };
    Vector parts = orthogonalize(v);
    if (basis.size() == dimension)
      return parts;
    double length = std::sqrt(dot(v, v));
    if (length > exhausted * euclidean_norm(parts))
      parts.push_back(length);
    else // at the start, or when the basis spans an invariant subspace
    {
      std::generate(v.begin(), v.end(), [this] { return centered_uniform(random); });
      orthogonalize(v);
      length = std::sqrt(dot(v, v));
    }
    for (double &entry : v)
      entry /= length;
    basis.push_back(std::move(v));
    return parts;
  }

  bool Arnoldi::is_finite() const
  {
    return all_of(columns, [](const Vector &column) { return std::isfinite(max_norm(column)); });
  }

  std::vector<RitzValue> Arnoldi::ritz_values() const
  {
    constexpr double same_value = 1e-9; // relative; such copies keep their Schur vectors
    const std::size_t m = columns.size();
    Vector square(m * m);
    for (std::size_t j = 0; j < m; ++j)
      std::copy_n(columns[j].begin(), std::min(m, columns[j].size()), &square[m * j]);
    const auto [unitary, triangle] = decompose_schur(square, m);

    std::vector<RitzValue> values;
    for (std::size_t k = 0; k < m; ++k)
    {
      const std::complex<double> value = triangle[k + m * k];
      std::vector<std::complex<double>> z(k + 1), y(m), remainder(basis.size() - m);
      z[k] = 1;
      for (std::size_t i = k; i-- > 0;)
        if (const std::complex<double> gap = value - triangle[i + m * i];
            std::abs(gap) > same_value * std::abs(value))
          for (std::size_t j = i + 1; j <= k; ++j)
            z[i] += triangle[i + m * j] * z[j] / gap;
      std::vector<std::complex<double>> left(m); // its product with z is 1
      left[k] = 1;
      for (std::size_t j = k + 1; j < m; ++j)
        if (const std::complex<double> gap = value - triangle[j + m * j];
            std::abs(gap) > same_value * std::abs(value))
          for (std::size_t i = k; i < j; ++i)
            left[j] += left[i] * triangle[i + m * j] / gap;
      const auto length_of = [](const std::vector<std::complex<double>> &v) {
        return euclidean_norm(
          mapped<double>(v, [](const std::complex<double> &entry) { return std::abs(entry); }));
      };
      const double length = length_of(z);
      for (std::size_t j = 0; j <= k; ++j)
        for (std::size_t i = 0; i < m; ++i)
          y[i] += unitary[i + m * j] * z[j] / length;
      for (std::size_t j = 0; j < m; ++j)
        for (std::size_t i = m; i < columns[j].size(); ++i)
          remainder[i - m] += columns[j][i] * y[j];
      values.push_back({value, length_of(remainder), length * length_of(left), y});
    }
    return values;
  }

  auto Arnoldi::vector_of(const RitzValue &ritz) const -> std::array<Vector, 2>
  {
    std::array<Vector, 2> parts = {{Vector(basis[0].size()), Vector(basis[0].size())}};
    for (std::size_t j = 0; j < ritz.coordinates.size(); ++j)
    {
      add_scaled(ritz.coordinates[j].real(), basis[j], parts[0]);
      add_scaled(ritz.coordinates[j].imag(), basis[j], parts[1]);
    }
    return parts;
  }
} // namespace SuperLDG::internal
