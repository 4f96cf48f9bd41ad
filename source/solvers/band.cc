// On a period the cells are numbered from both ends inwards, which keeps the matrix banded. In each
// cell, a reflection makes the value at the right end the last coefficient. The default traces
// couple two cells through that value alone, so the elimination then hardly reaches beyond a cell.

#include <superldg/numerics/kernel.h>
#include <superldg/numerics/legendre.h>
#include <superldg/solvers/resolvents.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** The orthogonal map 1 - 2 v v^T that takes the values of the basis at the right end to the
     * last axis. */
    template <typename Number>
    class Reflection
    {
    public:
      explicit Reflection(const unsigned int degree)
        : normal(LegendreBasis<Number>::get(degree).at(Side::right))
      {
        using std::sqrt;
        normal.back() += degree + 1; // the length of those values
        const Number length =
          sqrt(std::inner_product(normal.begin(), normal.end(), normal.begin(), Number(0)));
        for (Number &entry : normal)
          entry /= length;
      }

      /** In place, to the coefficients of one cell, which lie @p stride apart. */
      void operator()(Number *const values, const std::size_t stride = 1) const
      {
        Number product = 0;
        for (std::size_t i = 0; i < normal.size(); ++i)
          product += normal[i] * values[i * stride];
        for (std::size_t i = 0; i < normal.size(); ++i)
          values[i * stride] -= normal[i] * (product * 2);
      }

      /** From both sides, and without the round-off that stands where that makes zeros. */
      Matrix<Number> of_block(Matrix<Number> block) const
      {
        const std::size_t n = normal.size(), stride = block.storage().size() / n;
        const double round_off = few_roundings<Number> * max_norm(block.storage());
        for (std::size_t j = 0; j < n; ++j)
          (*this)(&block(0, j));
        for (std::size_t i = 0; i < n; ++i)
          (*this)(&block(i, 0), stride);
        std::replace_if(
          &block(0, 0), &block(0, 0) + n * stride,
          [round_off](const Number &entry) { return magnitude(entry) < round_off; }, Number(0));
        return block;
      }

    private:
      std::vector<Number> normal;
    };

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
        if (of_rates.empty())
          return i == j ? 1 : 0;
        return -of_rates[i * 2 * width + width + j];
      }

      /** The columns of a row outside which it is zero, and its largest entries. */
      struct Extent
      {
        std::size_t first, end;
        double largest, largest_mass;
      };

      void find_extents()
      {
        const std::size_t n = position.size();
        for (std::size_t i = 0; i < n; ++i)
        {
          Extent &extent = extents.emplace_back(Extent{i, i + 1, 0, of_rates.empty() ? 1. : 0.});
          for (std::size_t j = i - std::min(i, width); j <= i + width && j < n; ++j)
            if (const double size = magnitude((*this)(i, j)),
                size_of_mass = of_rates.empty() ? 0 : magnitude(mass(i, j));
                size != 0 || size_of_mass != 0)
              extent = {std::min(extent.first, j), std::max(extent.end, j + 1),
                        std::max(extent.largest, size),
                        std::max(extent.largest_mass, size_of_mass)};
        }
        last_rows.resize(n);
        for (std::size_t i = 0; i < n; ++i)
          last_rows[extents[i].first] = i;
        std::partial_sum(last_rows.begin(), last_rows.end(), last_rows.begin(),
                         [](const std::size_t a, const std::size_t b) { return std::max(a, b); });
      }

      std::vector<Extent> extents;
      std::vector<std::size_t>
        last_rows;                       ///< For each column, the last that begins in it or before.
      std::vector<std::size_t> position; ///< Of each entry of a vector.
      unsigned int degree = 0;
      std::size_t width = 0;
      std::vector<Number> entries;
      /** Those of the derivative by implicit rates, laid out alike. May be empty. */
      std::vector<Number> of_rates;
    };

    /** y -= factor x. */
    template <typename Real>
    void subtract_multiple(Complex<Real> *y, const Complex<Real> *x, const Complex<Real> &factor,
                           const std::size_t size)
    {
      if constexpr (std::is_same_v<Real, double>)
        if (size > 2)
          return fastest_kernels().subtract_complex_multiple(&y->re, &x->re, &factor.re, size);
      for (std::size_t i = 0; i < size; ++i)
        y[i] = y[i] - factor * x[i];
    }

    /** sum -= a . b. */
    template <typename Real>
    void subtract_dot(Complex<Real> &sum, const Complex<Real> *a, const Complex<Real> *b,
                      const std::size_t size)
    {
      if constexpr (std::is_same_v<Real, double>)
        if (size > 2)
          return fastest_kernels().subtract_complex_dot(&sum.re, &a->re, &b->re, size);
      for (std::size_t i = 0; i < size; ++i)
        sum = sum - a[i] * b[i];
    }

    /** With row pivoting, in the precision Real. Rows are scaled first, as graded meshes need. */
    template <typename Real>
    class BandSolver : public ShiftedSolver<double>
    {
      using Scalar = Complex<Real>;

    public:
      template <typename Number>
      BandSolver(const Band<Number> &matrix, const Complex<double> &shift)
        : position(matrix.position)
        , reflection(matrix.degree)
        , n_modes(matrix.degree + 1)
        , n(position.size())
        , width(matrix.width)
        , scales(n)
        , pivot_row(n)
      {
        for (Lines *const lines : {&lower, &upper})
        {
          lines->starts.reserve(n + 1);
          lines->values.reserve(n * (width / 2 + 1));
        }
        Window window(width);
        for (std::size_t i = 0; i < std::min(n, width); ++i)
          load_row(matrix, shift, i, window.row(i));
        for (std::size_t p = 0; p < n; ++p)
        {
          if (p + width < n)
            load_row(matrix, shift, p + width, window.row(p + width));
          eliminate_column(p, matrix.last_rows[p], window);
        }
      }

      void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
      {
        std::vector<Scalar> y(n);
        std::vector<Real> re(b.re.begin(), b.re.end()), im(b.im.begin(), b.im.end());
        im.resize(n, Real(0));
        reflect(re, im);
        for (std::size_t i = 0; i < n; ++i)
          y[position[i]] = Scalar{re[i], im[i]} * Real(scales[position[i]]);
        for (std::size_t p = 0; p < n; ++p)
        {
          std::swap(y[p], y[pivot_row[p]]);
          subtract_multiple(y.data() + p + 1, lower.line(p), y[p], lower.length(p));
        }
        for (std::size_t i = n; i-- > 0;)
        {
          subtract_dot(y[i], upper.line(i) + 1, y.data() + i + 1, upper.length(i) - 1);
          y[i] = y[i] * *upper.line(i);
        }
        for (std::size_t i = 0; i < n; ++i)
          std::tie(re[i], im[i]) = std::tie(y[position[i]].re, y[position[i]].im);
        reflect(re, im);
        x = {{re.begin(), re.end()}, {im.begin(), im.end()}};
      }

    private:
      void reflect(std::vector<Real> &re, std::vector<Real> &im) const
      {
        for (std::size_t first = 0; first < n; first += n_modes)
        {
          reflection(&re[first]);
          reflection(&im[first]);
        }
      }
      /**
       * The columns of L below the diagonal, or the rows of U from the reciprocal of its diagonal.
       */
      struct Lines
      {
        const Scalar *line(const std::size_t i) const { return values.data() + starts[i]; }
        std::size_t length(const std::size_t i) const { return starts[i + 1] - starts[i]; }

        std::vector<std::size_t> starts = {0};
        std::vector<Scalar> values;
      };

      /** It holds the columns from `first` up to `end`, and the others are zero. */
      struct Row
      {
        Scalar *from(const std::size_t column) { return entries.data() + (column - first); }

        std::vector<Scalar> entries;
        std::size_t first = 0, end = 0;
      };

      /** Only the rows that a pivot reaches are kept, so they stay in the cache. */
      struct Window
      {
        explicit Window(const std::size_t width)
        {
          std::size_t count = 1;
          while (count <= width)
            count *= 2;
          rows.resize(count);
        }
        Row &row(const std::size_t i) { return rows[i & (rows.size() - 1)]; }

        std::vector<Row> rows;
      };

      template <typename Number>
      void load_row(const Band<Number> &matrix, const Complex<double> &shift, const std::size_t i,
                    Row &row)
      {
        const auto &[first, end, largest, largest_mass] = matrix.extents[i];
        const double size =
          std::max(largest, (std::abs(shift.re) + std::abs(shift.im)) * largest_mass);
        const Real scale = scales[i] = size > 0 ? std::ldexp(1., -std::ilogb(size)) : 1;
        row.entries.resize(end - first);
        row.first = first;
        row.end = end;
        for (std::size_t j = first; j < end; ++j)
          *row.from(j) = {-static_cast<Real>(matrix(i, j)) * scale, 0};
        const bool has_mass = !matrix.of_rates.empty();
        for (std::size_t j = has_mass ? first : i; j < (has_mass ? end : i + 1); ++j)
          *row.from(j) = *row.from(j) + Scalar{shift.re, shift.im} *
                                          Real(static_cast<Real>(matrix.mass(i, j)) * scale);
      }

      void eliminate_column(const std::size_t p, const std::size_t last_candidate, Window &window)
      {
        // The coupling across a period fades, and would end in slow subnormal numbers.
        constexpr double negligible = 1e-140;
        const auto size_in = [p](Row &row) {
          return row.first <= p && p < row.end
                   ? magnitude(row.from(p)->re) + magnitude(row.from(p)->im)
                   : 0;
        };
        std::size_t &best = pivot_row[p] = p;
        std::size_t last_row = p;
        double best_size = size_in(window.row(p));
        for (std::size_t i = p + 1; i <= last_candidate; ++i)
        {
          const double size = size_in(window.row(i));
          last_row = size > negligible ? i : last_row;
          if (size > 2 * best_size)
            std::tie(best, best_size) = std::pair(i, size);
        }
        if (best != p)
          std::swap(window.row(p), window.row(best));

        Row &pivot = window.row(p);
        if (best_size == 0) // singular, or not finite
          pivot = {{Scalar{std::nan(""), 0}}, p, p + 1};
        const Scalar reciprocal = *pivot.from(p) = Scalar{1, 0} / *pivot.from(p);
        upper.values.insert(upper.values.end(), pivot.from(p), pivot.from(pivot.end));
        upper.starts.push_back(upper.values.size());
        for (std::size_t i = p + 1; i <= last_row; ++i)
        {
          Row &row = window.row(i);
          const bool is_coupled = size_in(row) > negligible;
          lower.values.push_back(is_coupled ? *row.from(p) * reciprocal : Scalar());
          if (!is_coupled)
            continue;
          if (row.end < pivot.end)
          {
            row.end = pivot.end;
            row.entries.resize(row.end - row.first);
          }
          subtract_multiple(row.from(p + 1), pivot.from(p + 1), lower.values.back(),
                            pivot.end - p - 1);
        }
        lower.starts.push_back(lower.values.size());
      }

      const std::vector<std::size_t> &position;
      const Reflection<Real> reflection;
      const std::size_t n_modes, n, width;
      Lines lower, upper;
      std::vector<double> scales;
      std::vector<std::size_t> pivot_row;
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
        const std::size_t n_cells = grid.n_owned_cells;
        const std::size_t dofs = grid.dofs_per_cell;
        const std::size_t block = system.n_unknowns * dofs;
        const bool is_periodic = grid.boundary_faces.empty();
        for (std::size_t i = 0; i < block * n_cells; ++i)
        {
          const std::size_t j = grid.cells[i / dofs % n_cells].interval[0];
          const std::size_t from_both_ends = 2 * j < n_cells ? 2 * j : 2 * (n_cells - j) - 1;
          const std::size_t place = is_periodic ? from_both_ends : j;
          band.position.push_back(place * block + i % dofs * system.n_unknowns +
                                  i / (dofs * n_cells));
        }
        band.degree = grid.degree;
        const int reach = std::max(system.reach, of_rates == nullptr ? 0 : of_rates->reach);
        band.width = block * std::min<std::size_t>((is_periodic ? 2 : 1) * reach + 1, n_cells) - 1;
        if (of_rates != nullptr)
        {
          fill(*of_rates);
          band.of_rates.swap(band.entries);
        }
        fill(system);
        band.find_extents();
      }

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        constexpr double condition_for_double = 1e12;
        if (largest_entry < condition_for_double * modulus(shift))
          return std::make_unique<BandSolver<double>>(band, shift);
        return std::make_unique<BandSolver<Number>>(band, shift);
      }

      std::size_t work_to_share() const override
      {
        return 8 * band.position.size() * band.width * band.width;
      }

    private:
      void fill(const SystemMatrix<Number> &system)
      {
        const std::size_t n_cells = system.grid.n_owned_cells, dofs = system.grid.dofs_per_cell;
        band.entries.assign(band.position.size() * (2 * band.width + 1), Number(0));
        const Reflection<Number> reflection(band.degree);
        for (unsigned int c = 0; c < system.n_unknowns; ++c)
          for (std::size_t cell = 0; cell < n_cells; ++cell)
            for (const auto &entry : system.row(c, cell))
            {
              if (entry.block == 0)
                continue;
              const Matrix<Number> block = reflection.of_block(system.pool[entry.block]);
              const std::size_t *const rows = &band.position[(c * n_cells + cell) * dofs];
              const std::size_t *const columns =
                &band.position[(entry.unknown * n_cells + system.column_cell(cell, entry)) * dofs];
              for (std::size_t i = 0; i < dofs; ++i)
                for (std::size_t j = 0; j < dofs; ++j)
                  band(rows[i], columns[j]) += block(i, j);
            }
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
    SUPERLDG_ASSERT(space.grid->dim == 1, "only a line has a band");
    return std::make_unique<BandResolvent<Number>>(space, system, of_rates);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_band_resolvent<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
