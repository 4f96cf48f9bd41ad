#include <superldg/assembly/any_mesh/mesh_space.h>
#include <superldg/base/text.h>
#include <superldg/numerics/matrix.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace SuperLDG::internal
{
  namespace
  {
    using Powers = std::array<unsigned int, 4>;

    /** Of the barycentric coordinates, with this sum. */
    std::vector<Powers> powers_of_degree(const unsigned int dim, const unsigned int degree)
    {
      std::vector<Powers> list;
      for (unsigned int z = 0; z <= (dim > 2 ? degree : 0); ++z)
        for (unsigned int y = 0; y + z <= degree; ++y)
          for (unsigned int x = 0; x + y + z <= degree; ++x)
            list.push_back({{x, y, z, degree - x - y - z}});
      return list;
    }

    double factorial(const unsigned int n)
    {
      return std::tgamma(n + 1.);
    }

    /** Bernstein's polynomial, or its slope. */
    double bernstein(const Powers &powers, const Coordinates &point, const int direction)
    {
      const std::array<double, 4> lambda = {
        {point[0], point[1], point[2], 1 - point[0] - point[1] - point[2]}};
      const auto product = [&](const int lowered) {
        double value = factorial(powers[0] + powers[1] + powers[2] + powers[3]);
        for (int i = 0; i < 4; ++i)
        {
          const int power = static_cast<int>(powers[i]) - (i == lowered ? 1 : 0);
          value *= power < 0 ? 0 : std::pow(lambda[i], power) / factorial(power);
        }
        return value;
      };
      return direction < 0 ? product(-1) : product(direction) - product(3);
    }

    /** The mean of the product of two of them over the simplex. */
    long double mean_product(const Powers &a, const Powers &b, const unsigned int dim,
                             const unsigned int degree)
    {
      long double value = std::tgamma(dim + 1.L) * std::pow(std::tgamma(degree + 1.L), 2) /
                          std::tgamma(2.L * degree + dim + 1);
      for (unsigned int i = 0; i < 4; ++i)
        value *= std::tgamma(a[i] + b[i] + 1.L) / std::tgamma(a[i] + 1.L) / std::tgamma(b[i] + 1.L);
      return value;
    }
  } // namespace

  Block Basis::table(const std::vector<Coordinates> &points, const int direction) const
  {
    Block uncombined, combined;
    uncombined.set_to_zero(points.size(), size);
    for (unsigned int i = 0; i < size; ++i)
      for (std::size_t q = 0; q < points.size(); ++q)
        uncombined.column(i)[q] = function(i, points[q], direction);
    if (combinations.empty())
      return uncombined;
    combined.set_to_zero(points.size(), size);
    add_product(1, uncombined.view(), combinations.view(), combined.column(0), points.size());
    return combined;
  }

  Basis legendre_basis(const unsigned int dim, const unsigned int degree)
  {
    const auto factor = [](const unsigned int j, const double x, const bool is_slope) {
      double value = 1, before = 0, slope = 0;
      for (unsigned int l = 0; l < j; ++l)
      {
        slope = (2 * x - 1) * slope + (l + 1) * value;
        before = std::exchange(value, ((2 * l + 1) * (2 * x - 1) * value - l * before) / (l + 1));
      }
      return std::sqrt(2. * j + 1) * (is_slope ? 2 * slope : value);
    };
    return {degree, static_cast<unsigned int>(std::lround(std::pow(degree + 1, dim))),
            [=](unsigned int i, const Coordinates &point, const int direction) {
              double product = 1;
              for (int d = 0; d < static_cast<int>(dim); ++d, i /= degree + 1)
                product *= factor(i % (degree + 1), point[d], d == direction);
              return product;
            }};
  }

  // deal.II's elements on simplices end at a low degree.
  Basis simplex_basis(const unsigned int dim, const unsigned int degree)
  {
    const std::vector<Powers> powers = powers_of_degree(dim, degree);
    const std::size_t n = powers.size();
    Basis basis{degree, static_cast<unsigned int>(n),
                [powers](const unsigned int i, const Coordinates &point, const int direction) {
                  return bernstein(powers[i], point, direction);
                }};
    std::vector<long double> gram(n * n);
    for (std::size_t ij = 0; ij < n * n; ++ij)
      gram[ij] = mean_product(powers[ij / n], powers[ij % n], dim, degree);

    // Gram and Schmidt's process. Bernstein's polynomials sum to 1, which comes first.
    basis.combinations.set_to_zero(n, n);
    std::vector<std::vector<long double>> done, images;
    for (std::size_t j = 0; j < n; ++j)
    {
      std::vector<long double> v(n, j == 0 ? 1 : 0), image(n);
      v[j] = 1;
      for (std::size_t earlier = 0; earlier < j; ++earlier)
      {
        const long double part =
          std::inner_product(v.begin(), v.end(), images[earlier].begin(), 0.L);
        for (std::size_t i = 0; i < n; ++i)
          v[i] -= part * done[earlier][i];
      }
      for (std::size_t i = 0; i < n; ++i)
        image[i] = std::inner_product(v.begin(), v.end(), &gram[i * n], 0.L);
      const long double length =
        std::sqrt(std::inner_product(v.begin(), v.end(), image.begin(), 0.L));
      for (std::size_t i = 0; i < n; ++i)
      {
        v[i] /= length;
        image[i] /= length;
        basis.combinations.column(j)[i] = static_cast<double>(v[i]);
      }
      done.push_back(v);
      images.push_back(image);
    }
    return basis;
  }

  void MeshSpace::tabulate()
  {
    values = basis.table(cell_points.reference);
    for (unsigned int r = 0; r < dim; ++r)
      slopes[r] = basis.table(cell_points.reference, static_cast<int>(r));
    Block mass;
    inverse_masses.reserve(n_owned * basis.size * basis.size);
    for (std::size_t cell = 0; cell < n_owned; ++cell)
    {
      find_mass(cell, mass);
      invert(mass.column(0), basis.size);
      append_range(inverse_masses, mass.entries);
    }
  }

  Block MeshSpace::weighted_tests(const HalfFace &face) const
  {
    Block tests = transposed_face_tables[face.table];
    for (std::size_t q = 0; q < tests.columns; ++q)
      for (std::size_t i = 0; i < tests.rows; ++i)
        tests.column(q)[i] *= face_weights[face.points + q];
    return tests;
  }

  double MeshSpace::area_of(const HalfFace &face) const
  {
    const double *const weights = &face_weights[face.points];
    return std::accumulate(weights, weights + n_face_points, 0.);
  }

  void MeshSpace::find_mass(const std::size_t cell, Block &mass) const
  {
    thread_local PackedBlock weighted;
    weighted.assign(values.view().transposed(), &cell_points.weights[cell * cell_points.size()]);
    mass.set_to_zero(basis.size, basis.size);
    weighted.multiply(values.view(), mass.column(0), basis.size);
  }

  std::vector<double> MeshSpace::times_mass(const std::vector<double> &v,
                                            const std::size_t n_unknowns) const
  {
    const std::size_t n = basis.size, n_points = cell_points.size();
    const PackedBlock at_points(values.view()), tested(values.view().transposed());
    std::vector<double> image(v.size()), samples(n_points * n_unknowns);
    for (std::size_t cell = 0; cell < n_owned; ++cell)
    {
      at_points.multiply(by_columns(&v[cell * n_unknowns * n], n, n_unknowns), samples.data(),
                         n_points);
      for (std::size_t c = 0; c < n_unknowns; ++c)
        for (std::size_t q = 0; q < n_points; ++q)
          samples[c * n_points + q] *= cell_points.weights[cell * n_points + q];
      tested.multiply(by_columns(samples.data(), n_points, n_unknowns),
                      &image[cell * n_unknowns * n], n);
    }
    return image;
  }

  std::vector<double> MeshSpace::times_inverse_mass(const std::vector<double> &v,
                                                    const std::size_t n_unknowns) const
  {
    std::vector<double> image(v.size());
    for (std::size_t cell = 0, first = 0; cell < n_owned; ++cell)
      for (std::size_t c = 0; c < n_unknowns; ++c, first += basis.size)
        add_image(1, inverse_mass(cell), &v[first], &image[first]);
    return image;
  }

  unsigned int MeshSpace::face_table_for(const std::vector<Coordinates> &points)
  {
    constexpr double resolution = 1e11; // far above the round-off of a reference point
    std::array<std::int64_t, 9> key{};
    const std::array<std::size_t, 3> chosen = {
      {0, std::min<std::size_t>(1, points.size() - 1), points.size() - 1}};
    for (unsigned int i = 0; i < key.size(); ++i)
      key[i] = std::llround(points[chosen[i / 3]][i % 3] * resolution);
    const auto [entry, is_new] = known_face_tables.emplace(key, face_tables.size());
    if (is_new)
    {
      const Block &table = face_tables.emplace_back(basis.table(points));
      Block &transposed = transposed_face_tables.emplace_back();
      transposed.set_to_zero(table.columns, table.rows);
      for (std::size_t q = 0; q < table.rows; ++q)
        for (std::size_t i = 0; i < table.columns; ++i)
          transposed.column(q)[i] = table.column(i)[q];
    }
    return entry->second;
  }

  void MeshSpace::sort_faces()
  {
    std::stable_sort(faces.begin(), faces.end(),
                     [](const HalfFace &a, const HalfFace &b) { return a.cell < b.cell; });
    first_face.assign(n_owned + 1, 0);
    for (const HalfFace &face : faces)
      ++first_face[face.cell + 1];
    std::partial_sum(first_face.begin(), first_face.end(), first_face.begin());
  }

  std::string MeshSpace::describe(const Coordinates &point) const
  {
    std::vector<std::string> coordinates;
    for (unsigned int d = 0; d < dim; ++d)
      coordinates.push_back(general(point[d]));
    return "(" + join(coordinates, ", ") + ")";
  }

  Coordinates MeshSpace::center_of(const std::size_t cell) const
  {
    Coordinates center{};
    for (const Coordinates &vertex : reference_vertices)
      for (unsigned int d = 0; d < dim; ++d)
        center[d] += vertex[d] / static_cast<double>(reference_vertices.size());
    return position_of({static_cast<unsigned int>(cell), center});
  }

  std::map<std::string, double> norms_of(const MeshSpace &space, const CellPoints &rule,
                                         const std::vector<double> &values, const bool normalize)
  {
    std::vector<double> sums(4); // of e^2, of the squared means, of e, and of 1
    const double factor = normalizing_factor(space.communicator->max(max_norm(values)));
    for (std::size_t first = 0; first < values.size(); first += rule.size())
    {
      double integral = 0, volume = 0;
      for (std::size_t p = first; p < first + rule.size(); ++p)
      {
        sums[0] += std::pow(factor * values[p], 2) * rule.weights[p];
        integral += factor * values[p] * rule.weights[p];
        volume += rule.weights[p];
      }
      sums[1] += std::pow(integral / volume, 2);
      sums[2] += integral;
      sums[3] += volume;
    }
    space.communicator->sum(sums);

    return {{"l2", std::sqrt(sums[0] / (normalize ? sums[3] : 1)) / factor},
            {"cell_average", std::sqrt(sums[1] / static_cast<double>(space.n_global)) / factor},
            {"domain_average", std::abs(sums[2]) / sums[3] / factor}};
  }
} // namespace SuperLDG::internal
