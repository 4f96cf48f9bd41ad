// The solutions of one run, for all its shifts, lie close to a space of low dimension. Galerkin's
// method in the span V of the earlier ones gives each solve its start. The span is kept in working
// precision. The small system needs only doubles, since it is solved again for the new residual.

#include <superldg/solvers/resolvents.h>

#include <Eigen/LU>

namespace SuperLDG::internal
{
  namespace
  {
    /** A basis that is orthonormal in L2, where A is dissipative. */
    template <typename Number>
    class Span
    {
    public:
      explicit Span(const LDGOperator<Number> &ldg)
        : ldg(ldg)
        , communicator(*ldg.space.grid->communicator)
        , capacity(recycled_vectors(communicator.max(static_cast<double>(ldg.size()))))
      {
        for (std::size_t cell = 0; cell < ldg.space.grid->n_owned_cells; ++cell)
          volumes.push_back(to_double(ldg.space.volume(cell)));
      }

      /** Returns the size of the step that it has added to x. */
      double improve(const Complex<Number> &shift, const ComplexVector<Number> &residual,
                     ComplexVector<Number> &x) const
      {
        const auto m = static_cast<Eigen::Index>(basis.size());
        if (m == 0)
          return 0;
        Eigen::MatrixXcd matrix = -projected.cast<std::complex<double>>();
        matrix.diagonal().array() += std::complex<double>(to_double(shift.re), to_double(shift.im));
        Eigen::VectorXcd y(m);
        y.real() = products(basis, residual.re);
        y.imag() = products(basis, residual.im);
        y = matrix.partialPivLu().solve(y).eval();
        if (!y.allFinite())
          return 0;
        add_combination(y.real(), x.re);
        add_combination(y.imag(), x.im);
        return y.cwiseAbs().maxCoeff();
      }

      bool has_room_for_two() const { return basis.size() + 2 <= capacity; }

      void clear()
      {
        basis.clear();
        images.clear();
      }

      void extend(std::vector<Number> v)
      {
        normalize(v);
        for (int pass = 0; pass < 2; ++pass)
        {
          add_combination(-products(basis, v), v);
          if (!(normalize(v) > (pass == 0 ? 1e-13 : 0.5))) // it was in the span
            return;
        }
        std::vector<Number> image;
        ldg.apply(v, {}, image);
        images.emplace_back(image.begin(), image.end());
        basis.push_back(std::move(v));
        const auto m = static_cast<Eigen::Index>(basis.size());
        projected.conservativeResize(m, m);
        projected.col(m - 1) = products(basis, image);
        projected.row(m - 1) = products(images, basis.back());
      }

      const LDGOperator<Number> &ldg;
      const Communicator &communicator;

    private:
      /** In L2, of each of the vectors with v. An empty v is zero. */
      template <typename Entry>
      Eigen::VectorXd products(const std::vector<std::vector<Entry>> &vectors,
                               const std::vector<Number> &v) const
      {
        const std::vector<double> weighted = weigh(v);
        std::vector<double> sums;
        for (const std::vector<Entry> &vector : vectors)
          sums.push_back(dot(vector, weighted));
        communicator.sum(sums);
        return Eigen::Map<const Eigen::VectorXd>(sums.data(),
                                                 static_cast<Eigen::Index>(sums.size()));
      }

      std::vector<double> weigh(const std::vector<Number> &v) const
      {
        const std::size_t dofs = ldg.space.grid->dofs_per_cell;
        std::vector<double> weighted(v.size());
        for (std::size_t i = 0, cell = 0; i < v.size(); cell = (cell + 1) % volumes.size())
          for (const std::size_t end = i + dofs; i < end; ++i)
            weighted[i] = volumes[cell] * to_double(v[i]);
        return weighted;
      }

      template <typename Entry>
      static double dot(const std::vector<Entry> &a, const std::vector<double> &b)
      {
        std::array<double, 4> sums{}; // several, so that the additions overlap
        std::size_t i = 0;
        for (; i + 4 <= b.size(); i += 4)
#pragma GCC unroll 4
          for (std::size_t l = 0; l < 4; ++l)
            sums[l] += to_double(a[i + l]) * b[i + l];
        for (; i < b.size(); ++i)
          sums[0] += to_double(a[i]) * b[i];
        return (sums[0] + sums[1]) + (sums[2] + sums[3]);
      }

      void add_combination(const Eigen::VectorXd &y, std::vector<Number> &v) const
      {
        for (std::size_t j = 0; j < basis.size(); ++j)
          add_scaled<Number>(y[static_cast<Eigen::Index>(j)], basis[j], v);
      }

      /** Returns the norm that v had. */
      double normalize(std::vector<Number> &v) const
      {
        std::vector<double> square = {dot(v, weigh(v))};
        communicator.sum(square);
        const double norm = std::sqrt(square[0]);
        for (Number &entry : v)
          entry *= 1 / norm;
        return norm;
      }

      const std::size_t capacity;
      std::vector<double> volumes;
      std::vector<std::vector<Number>> basis;
      std::vector<std::vector<double>> images; ///< A V.
      Eigen::MatrixXd projected;               ///< The products of V with A V.
    };

    template <typename Number>
    class RecyclingSolver : public ShiftedSolver<Number>
    {
    public:
      RecyclingSolver(Span<Number> &span, const Complex<Number> &shift,
                      std::unique_ptr<ShiftedSolver<Number>> iterative, const double tolerance)
        : span(span)
        , shift(shift)
        , iterative(std::move(iterative))
        , tolerance(std::max(tolerance, Precision<Number>::epsilon))
      {}

      void solve(const ComplexVector<Number> &b, ComplexVector<Number> &x) const override
      {
        x.re.assign(b.re.size(), Number(0));
        x.im = x.re;
        ComplexVector<Number> residual = b, correction;
        for (unsigned int digits = 0;
             digits < Precision<Number>::digits && std::pow(0.1, digits) > tolerance; digits += 15)
          if (span.improve(shift, residual, x) > 0)
            find_residual(span.ldg, shift, b, x, residual);

        const double enough = tolerance * euclidean_length(x, span.communicator);
        iterative->solve_within(enough, residual, correction);
        add_scaled<Number>(1, correction.re, x.re);
        add_scaled<Number>(1, correction.im, x.im);
        if (enough > 4 * tolerance * euclidean_length(x, span.communicator))
        {
          // Near an eigenvalue of the small system, the start is worse than none.
          span.clear();
          return iterative->solve(b, x);
        }

        if (!(euclidean_length(correction, span.communicator) > 10 * enough))
          return;
        if (!span.has_room_for_two())
        {
          span.clear();
          correction = x;
        }
        span.extend(std::move(correction.re));
        span.extend(std::move(correction.im));
      }

    private:
      Span<Number> &span;
      Complex<Number> shift;
      std::unique_ptr<ShiftedSolver<Number>> iterative;
      double tolerance;
    };

    template <typename Number>
    class RecyclingResolvent : public Resolvent<Number>
    {
    public:
      RecyclingResolvent(const LDGOperator<Number> &ldg,
                         std::unique_ptr<Resolvent<Number>> iterative, const double tolerance)
        : span(ldg)
        , iterative(std::move(iterative))
        , tolerance(tolerance)
      {}

      std::unique_ptr<ShiftedSolver<Number>> at(const Complex<Number> &shift) const override
      {
        return std::make_unique<RecyclingSolver<Number>>(span, shift, iterative->at(shift),
                                                         tolerance);
      }

    private:
      mutable Span<Number> span;
      std::unique_ptr<Resolvent<Number>> iterative;
      double tolerance;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Resolvent<Number>>
  make_recycling_resolvent(const LDGOperator<Number> &ldg,
                           std::unique_ptr<Resolvent<Number>> iterative, const double tolerance)
  {
    return std::make_unique<RecyclingResolvent<Number>>(ldg, std::move(iterative), tolerance);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Resolvent<Number>> make_recycling_resolvent(                            \
    const LDGOperator<Number> &, std::unique_ptr<Resolvent<Number>>, double);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
