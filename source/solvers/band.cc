// On a period the cells are numbered from both ends inwards, which keeps the matrix banded.

#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Row i holds the columns from i - width to i + width. */
    template <typename Number>
    struct Band
    {
      Number &operator()(const std::size_t i, const std::size_t j)
      {
        return entries[i * 2 * width + width + j];
      }
      const Number &operator()(const std::size_t i, const std::size_t j) const
      {
        return entries[i * 2 * width + width + j];
      }

      /** The factor of the shift. */
      Number mass(const std::size_t i, const std::size_t j) const
      {
        return of_rates.empty() ? Number(i == j ? 1 : 0)
                                : Number(-of_rates[i * 2 * width + width + j]);
      }

      std::vector<std::size_t> position; ///< Of each entry of a vector.
      std::size_t width = 0;
      std::vector<Number> entries;
      /** Those of the derivative by implicit rates, laid out alike. May be empty. */
      std::vector<Number> of_rates;
    };

    /** With row pivoting, in the precision Real. Rows are scaled first, as graded meshes need. */
    template <typename Real>
    class BandSolver : public ShiftedSolver<double>
    {
      using Scalar = Complex<Real>;

    public:
      template <typename Number>
      BandSolver(const Band<Number> &matrix, const Complex<double> &shift)
        : position(matrix.position)
        , n(position.size())
        , width(matrix.width)
        , factors(n * (3 * width + 1))
        , scales(n)
        , pivot_row(n)
        , last_column(n)
      {
        for (std::size_t i = 0; i < n; ++i)
        {
          const std::size_t first = i - std::min(i, width);
          const bool has_mass = !matrix.of_rates.empty();
          double largest = has_mass ? 0 : modulus(shift);
          last_column[i] = i;
          for (std::size_t j = first; j <= i + width && j < n; ++j)
            if (matrix(i, j) != 0 || (has_mass && matrix.mass(i, j) != 0))
            {
              largest = std::max({largest, magnitude(matrix(i, j)),
                                  has_mass ? modulus(shift) * magnitude(matrix.mass(i, j)) : 0});
              last_column[i] = std::max(i, j);
            }
          scales[i] = largest > 0 ? std::ldexp(1., -std::ilogb(largest)) : 1;
          for (std::size_t j = first; j <= last_column[i]; ++j)
          {
            Scalar entry{-static_cast<Real>(matrix(i, j)), 0};
            if (has_mass || i == j)
              entry = entry + Scalar{shift.re, shift.im} * static_cast<Real>(matrix.mass(i, j));
            at(i, j) = entry * Real(scales[i]);
          }
        }
        for (std::size_t p = 0; p < n; ++p)
          eliminate_column(p);
        keep_nonzeros();
      }

      void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
      {
        std::vector<Scalar> y(n);
        for (std::size_t i = 0; i < n; ++i)
          y[position[i]] = Scalar{b.re[i], b.im.empty() ? 0. : b.im[i]} * Real(scales[position[i]]);
        for (std::size_t p = 0; p < n; ++p)
        {
          std::swap(y[p], y[pivot_row[p]]);
          const Scalar known = y[p];
          for (std::size_t e = lower.starts[p]; e < lower.starts[p + 1]; ++e)
            y[lower.indices[e]] = y[lower.indices[e]] - lower.values[e] * known;
        }
        for (std::size_t i = n; i-- > 0;)
        {
          Scalar sum = y[i];
          for (std::size_t e = upper.starts[i + 1]; --e > upper.starts[i];)
            sum = sum - upper.values[e] * y[upper.indices[e]];
          y[i] = sum * upper.values[upper.starts[i]];
        }
        x.re.resize(n);
        x.im.resize(n);
        for (std::size_t i = 0; i < n; ++i)
        {
          x.re[i] = to_double(y[position[i]].re);
          x.im[i] = to_double(y[position[i]].im);
        }
      }

    private:
      /** The columns of L, or the rows of U from their diagonal on. */
      struct Lines
      {
        std::vector<std::size_t> starts = {0};
        std::vector<unsigned int> indices;
        std::vector<Scalar> values;
      };

      Scalar &at(const std::size_t i, const std::size_t j)
      {
        return factors[i * 3 * width + width + j];
      }

      /** One-sided traces leave much of the band empty. */
      void keep_nonzeros()
      {
        for (Lines *lines : {&lower, &upper})
        {
          lines->indices.reserve(n * (width + 1));
          lines->values.reserve(n * (width + 1));
        }
        const auto keep = [](Lines &lines, const std::size_t index, const Scalar &value) {
          lines.indices.push_back(index);
          lines.values.push_back(value);
        };
        const auto is_zero = [](const Scalar &value) { return value.re == 0 && value.im == 0; };
        for (std::size_t p = 0; p < n; ++p)
        {
          for (std::size_t i = p + 1; i <= p + width && i < n; ++i)
            if (!is_zero(at(i, p)))
              keep(lower, i, at(i, p));
          for (std::size_t j = p; j <= last_column[p]; ++j)
            if (j == p || !is_zero(at(p, j)))
              keep(upper, j, at(p, j));
          lower.starts.push_back(lower.values.size());
          upper.starts.push_back(upper.values.size());
        }
        factors = std::vector<Scalar>();
      }

      /** Leaves the reciprocal of the pivot on the diagonal. */
      void eliminate_column(const std::size_t p)
      {
        const std::size_t last_row = std::min(p + width, n - 1);
        const auto size = [&](const std::size_t i) {
          return magnitude(at(i, p).re) + magnitude(at(i, p).im);
        };
        std::size_t &best = pivot_row[p] = p;
        for (std::size_t i = p + 1; i <= last_row; ++i)
          if (size(i) > 2 * size(best))
            best = i;
        for (std::size_t j = p; j <= std::max(last_column[p], last_column[best]) && best != p; ++j)
          std::swap(at(p, j), at(best, j));
        std::swap(last_column[p], last_column[best]);
        const std::size_t last = last_column[p] = std::max(last_column[p], p);
        at(p, p) = Scalar{1, 0} / at(p, p);
        for (std::size_t i = p + 1; i <= last_row; ++i)
        {
          // The coupling across a period fades, and would end in slow subnormal numbers.
          if (size(i) < 1e-140)
          {
            at(i, p) = {};
            continue;
          }
          const Scalar factor = at(i, p) = at(i, p) * at(p, p);
          for (std::size_t j = p + 1; j <= last; ++j)
            at(i, j) = at(i, j) - factor * at(p, j);
          last_column[i] = std::max(last_column[i], last);
        }
      }

      const std::vector<std::size_t> &position;
      const std::size_t n, width;
      std::vector<Scalar> factors; ///< During the elimination.
      Lines lower, upper;
      std::vector<double> scales;
      std::vector<std::size_t> pivot_row, last_column;
    };

    template <typename Number>
    class BandResolvent : public Resolvent<double>
    {
    public:
      BandResolvent(const Space<Number> &space, const SystemMatrix<Number> &system,
                    const SystemMatrix<Number> *of_rates)
        : largest_entry(system.largest_entry)
      {
        const Grid &grid = *space.grid;
        if (!space.fills_box() || grid.boundary_faces.size() > 2)
          throw InputError("Time stepping in 1D needs one connected mesh on one process.");
        const std::size_t n_cells = grid.n_owned_cells, dofs = grid.dofs_per_cell,
                          block = system.n_unknowns * dofs;
        const bool is_periodic = grid.boundary_faces.empty();
        for (std::size_t i = 0; i < block * n_cells; ++i)
        {
          const std::size_t j = grid.cells[i / dofs % n_cells].interval[0],
                            place =
                              !is_periodic ? j : (2 * j < n_cells ? 2 * j : 2 * (n_cells - j) - 1);
          band.position.push_back(place * block + i / (dofs * n_cells) * dofs + i % dofs);
        }
        const int reach = std::max(system.reach, of_rates == nullptr ? 0 : of_rates->reach);
        band.width = block * std::min<std::size_t>((is_periodic ? 2 : 1) * reach + 1, n_cells) - 1;
        if (of_rates != nullptr)
        {
          fill(*of_rates);
          band.of_rates.swap(band.entries);
        }
        fill(system);
      }

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        constexpr double condition_for_double = 1e12;
        if (largest_entry < condition_for_double * modulus(shift))
          return std::make_unique<BandSolver<double>>(band, shift);
        return std::make_unique<BandSolver<Number>>(band, shift);
      }

    private:
      void fill(const SystemMatrix<Number> &system)
      {
        const std::size_t n_cells = system.grid.n_owned_cells, dofs = system.grid.dofs_per_cell;
        band.entries.assign(band.position.size() * (2 * band.width + 1), Number(0));
        for (unsigned int c = 0; c < system.n_unknowns; ++c)
          for (std::size_t cell = 0; cell < n_cells; ++cell)
            system.for_each_entry(
              c, cell,
              [&](const std::size_t i, const unsigned int unknown, const std::size_t other,
                  const std::size_t j, const Number &value) {
                band(band.position[(c * n_cells + cell) * dofs + i],
                     band.position[(unknown * n_cells + other) * dofs + j]) += value;
              });
      }

      Band<Number> band;
      double largest_entry;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_band_resolvent(const Space<Number> &space,
                                                         const SystemMatrix<Number> &system,
                                                         const SystemMatrix<Number> *of_rates)
  {
    return std::make_unique<BandResolvent<Number>>(space, system, of_rates);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Resolvent<double>> make_band_resolvent(                                 \
    const Space<Number> &, const SystemMatrix<Number> &, const SystemMatrix<Number> *);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
