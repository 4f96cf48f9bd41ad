#include "problem_coefficients.h"

#include <superldg/form/strong/principal_part.h>
#include <superldg/numerics/dense.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Whether no eigenvalue has a negative real part. */
    bool damps(const std::vector<double> &matrix, const std::size_t n)
    {
      constexpr double round_off = 1e-7; // of eigenvalues that meet
      const double least = -round_off * invariant_size(matrix, n);
      const auto eigenvalues = eigenvalues_of({matrix.begin(), matrix.end()}, n);
      return all_of(eigenvalues,
                    [least](const std::complex<double> &value) { return value.real() >= least; });
    }

    /** By its principal minors. */
    bool has_positive_symmetric_part(const double *a, const unsigned int n)
    {
      constexpr double round_off = 1e-7;
      const auto entry = [&](const unsigned int i, const unsigned int j) {
        return (a[i * n + j] + a[j * n + i]) / 2 * (i == j ? 1 + round_off : 1);
      };
      double determinant = 0;
      for (unsigned int i = 0; i < n; ++i)
      {
        const unsigned int j = (i + 1) % n, l = (i + 2) % n;
        if (entry(i, i) < 0 || entry(i, i) * entry(j, j) < entry(i, j) * entry(i, j))
          return false;
        determinant +=
          entry(0, i) * (entry(1 % n, j) * entry(2 % n, l) - entry(1 % n, l) * entry(2 % n, j));
      }
      return n < 3 || determinant >= 0;
    }

    /** From 1, m or m^2 entries to @p size of them. */
    void spread(const AnyCoefficient::Entries &value, const unsigned int m, const unsigned int size,
                const std::string &name, double *out)
    {
      const std::size_t count = value.list.size();
      if (value.is_tensor || count > size || (count != 1 && count != m && count != size))
        throw InputError(name + " has " + std::to_string(count) + " components. For " +
                         std::to_string(m) +
                         " unknown(s) it needs one, one for each, or a square matrix of them.");
      const bool fills_diagonal = size > m && count < size;
      std::fill_n(out, size, 0.);
      for (std::size_t i = 0; i < (fills_diagonal ? m : size); ++i)
        out[fills_diagonal ? i * (m + 1) : i] = value.list[i % count];
    }

    /** In a Notation, from 1, n or n^2 @p entries. */
    ExpressionMatrix square_matrix(const unsigned int n, const Expression *entries,
                                   const unsigned int count)
    {
      ExpressionMatrix matrix(n, n);
      for (unsigned int i = 0; i < std::max(count, n); ++i)
        (count > n ? matrix.entries[i] : matrix(i, i)) = entries[i % count];
      return matrix;
    }
  } // namespace

  std::vector<Expression> add_data(const PointData &own, std::vector<PointData> &data)
  {
    std::vector<Expression> entries;
    for (unsigned int i = 0; i < own.size; ++i)
      entries.push_back(variable_for(Variable::coefficient, data.size() * PointData::stride + i));
    data.push_back(own);
    return entries;
  }

  CoefficientReader::CoefficientReader(const MeshSpace &space, const unsigned int n_unknowns)
    : space(space)
    , dim(space.dim)
    , m(n_unknowns)
  {}

  std::vector<Expression> CoefficientReader::equations(const AnyCoefficient &nu,
                                                       const AnyCoefficient &a,
                                                       const AnyCoefficient &c, Notation &notation)
  {
    const Diffusion diffusion = read_diffusion(nu);
    const std::vector<Expression> velocity = read_velocity(a);
    std::vector<Expression> u;
    std::vector<std::vector<Expression>> gradients(m);
    for (unsigned int j = 0; j < m; ++j)
    {
      u.push_back(notation.jet(j));
      for (unsigned int d = 0; d < dim; ++d)
        gradients[j].push_back(notation.derivative(u[j], d));
    }
    const std::vector<Expression> loss = read_reaction(c) * u;

    std::vector<Expression> sums;
    for (unsigned int row = 0; row < m; ++row)
    {
      Expression sum = -loss[row] - notation.jet(row, along(time_variable, 1));
      for (unsigned int d = 0; d < dim; ++d)
      {
        Expression flux;
        for (unsigned int j = 0; j < m; ++j)
          for (unsigned int e = 0; e < dim; ++e)
            flux = flux + diffusion.between_unknowns(row, j) * diffusion.between_directions(d, e) *
                            gradients[j][e];
        sum = sum + notation.derivative(flux, d) - velocity[d] * gradients[row][d];
      }
      sums.push_back(sum);
    }
    return sums;
  }

  auto CoefficientReader::read_diffusion(const AnyCoefficient &nu) -> Diffusion
  {
    const std::string name = "The diffusion";
    const Shape shape = shape_of(nu);
    const unsigned int n_of_tensor = shape.is_anisotropic ? dim * dim : 0;
    // The entries between the unknowns, and then those between the directions
    const auto lay_out = [=, m = m, dim = dim, &space = space](
                           const Entries &value, const Coordinates &point, double *out) {
      const bool is_tensor = value.is_tensor && value.list.size() == std::size_t(dim) * dim;
      spread(is_tensor ? Entries{{1}, false} : value, m, shape.size, name, out);
      for (unsigned int de = 0; de < n_of_tensor; ++de)
      {
        const double of_identity = de / dim == de % dim ? 1 : 0;
        out[shape.size + de] = is_tensor ? value.list[de] : of_identity;
      }
      const bool is_damped = shape.size > m ? damps({out, out + shape.size}, m)
                                            : *std::min_element(out, out + shape.size) >= 0;
      if (!is_damped || (is_tensor && !has_positive_symmetric_part(value.list.data(), dim)))
        throw InputError(name + " is negative at " + space.describe(point) +
                         ", in some direction or for some mix of the unknowns. The backward heat "
                         "equation is ill-posed.");
    };
    const std::vector<Expression> entries = read(nu, shape.size + n_of_tensor, name, lay_out);
    return {square_matrix(m, entries.data(), shape.size),
            shape.is_anisotropic ? square_matrix(dim, &entries[shape.size], n_of_tensor)
                                 : ExpressionMatrix::diagonal(dim, 1)};
  }

  std::vector<Expression> CoefficientReader::read_velocity(const AnyCoefficient &a)
  {
    const auto lay_out = [dim = dim](const Entries &value, const Coordinates & /*point*/,
                                     double *out) {
      if (value.list.size() != dim && value.list != std::vector<double>{0})
        throw InputError("The convection needs " + std::to_string(dim) +
                         " component(s), one for each direction.");
      std::fill_n(out, dim, 0.);
      std::copy(value.list.begin(), value.list.end(), out);
    };
    return read(a, dim, "The convection", lay_out);
  }

  ExpressionMatrix CoefficientReader::read_reaction(const AnyCoefficient &c)
  {
    const std::string name = "The reaction";
    const unsigned int size = shape_of(c).size;
    const auto lay_out = [=, m = m](const Entries &value, const Coordinates & /*point*/,
                                    double *out) { spread(value, m, size, name, out); };
    return square_matrix(m, read(c, size, name, lay_out).data(), size);
  }

  std::vector<Expression> CoefficientReader::read_beta(const AnyCoefficient &beta,
                                                       const std::string &name)
  {
    const auto lay_out = [m = m, name](const Entries &value, const Coordinates & /*point*/,
                                       double *out) {
      if (value.list.size() != 1 && value.list.size() != m)
        throw InputError(name + " needs one component, or one for each unknown.");
      spread(value, m, m, name, out);
    };
    return read(beta, m, name, lay_out);
  }

  auto CoefficientReader::shape_of(const AnyCoefficient &coefficient) const -> Shape
  {
    std::size_t most_entries = 1;
    bool has_tensor = false;
    std::set<unsigned int> seen;
    const Communicator &processes = *space.communicator;
    processes.collectively([&] {
      for (std::size_t cell = 0; cell < space.n_owned; ++cell)
        if (seen.insert(space.materials[cell]).second)
        {
          const Entries value = coefficient.at(space.center_of(cell), space.materials[cell]);
          has_tensor = has_tensor || value.is_tensor;
          if (!value.is_tensor)
            most_entries = std::max(most_entries, value.list.size());
        }
    });
    const double count = processes.max(static_cast<double>(most_entries));
    const bool is_anisotropic = processes.max(has_tensor ? 1 : 0) > 0;
    if (count > m)
      return {m * m, is_anisotropic};
    return {count > 1 ? m : 1, is_anisotropic};
  }

  std::vector<Expression> CoefficientReader::read(const AnyCoefficient &coefficient,
                                                  const unsigned int size, const std::string &name,
                                                  const Layout &lay_out)
  {
    const auto evaluate = [=, &space = space](const Coordinates &point, const unsigned int material,
                                              double *out) {
      const Entries value = coefficient.at(point, material);
      if (!std::isfinite(max_norm(value.list)))
        throw InputError(name + " is not finite at " + space.describe(point) + ".");
      lay_out(value, point, out);
    };
    if (!coefficient.is_constant)
      return add_data({size, evaluate}, data);

    std::vector<double> values(size);
    evaluate(space.n_owned > 0 ? space.center_of(0) : Coordinates{}, 0, values.data());
    return mapped<Expression>(values, [&](const double value) {
      return value == 0 || value == 1 ? static_cast<int>(value) : exact_number(value);
    });
  }
} // namespace SuperLDG::internal
