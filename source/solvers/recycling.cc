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

      /** Returns whether it has added a step to x. A @p small one is summed in double. */
      bool improve(const Complex<Number> &shift, const ComplexVector<Number> &residual,
                   const bool small, ComplexVector<Number> &x) const
      {
        const auto m = static_cast<Eigen::Index>(basis.size());
        if (m == 0)
          return false;
        Eigen::MatrixXcd matrix = -projected.cast<std::complex<double>>();
        matrix.diagonal().array() += std::complex<double>(to_double(shift.re), to_double(shift.im));
        Eigen::VectorXcd y(m);
        const Eigen::MatrixXd parts = products(rounded(), {&residual.re, &residual.im});
        y.real() = parts.col(0);
        y.imag() = parts.col(1);
        y = matrix.partialPivLu().solve(y).eval();
        if (!y.allFinite())
          return false;
        const Eigen::MatrixXd weights = (Eigen::MatrixXd(m, 2) << y.real(), y.imag()).finished();
        if (small)
          add_combinations(rounded(), weights, {&x.re, &x.im});
        else
          add_combinations(basis, weights, {&x.re, &x.im});
        return true;
      }

      bool has_room_for_two() const { return basis.size() + 2 <= capacity; }

      void clear()
      {
        basis.clear();
        images.clear();
        rounded_basis.clear();
      }

      void extend(std::vector<Number> v)
      {
        normalize(v);
        for (int pass = 0; pass < 2; ++pass)
        {
          add_combinations(basis, -products(rounded(), {&v}), {&v});
          constexpr double round_off = 1e-13;                  // of a unit vector
          if (!(normalize(v) > (pass == 0 ? round_off : 0.5))) // it was in the span
            return;
        }
        std::vector<Number> image;
        ldg.apply(v, {}, image);
        images.emplace_back(image.begin(), image.end());
        if (!std::is_same_v<Number, double>)
          rounded_basis.emplace_back(v.begin(), v.end());
        basis.push_back(std::move(v));
        const auto m = static_cast<Eigen::Index>(basis.size());
        projected.conservativeResize(m, m);
        projected.col(m - 1) = products(rounded(), {&image});
        projected.row(m - 1) = products(images, {&basis.back()}).transpose();
      }

      const LDGOperator<Number> &ldg;
      const Communicator &communicator;

    private:
      const std::vector<std::vector<double>> &rounded() const
      {
        if constexpr (std::is_same_v<Number, double>)
          return basis;
        else
          return rounded_basis;
      }

      /** In L2, of each of the vectors with each of the others. An empty one is zero. */
      Eigen::MatrixXd products(const std::vector<std::vector<double>> &vectors,
                               const std::vector<const std::vector<Number> *> &others) const
      {
        auto weighted =
          mapped<std::vector<double>>(others, [this](const auto *other) { return weigh(*other); });
        std::vector<double> sums;
        for (const std::vector<double> &vector : vectors)
          for (const std::vector<double> &other : weighted)
            sums.push_back(dot(vector, other));
        communicator.sum(sums);
        return Eigen::Map<const Eigen::MatrixXd>(sums.data(), others.size(), vectors.size())
          .transpose();
      }

      std::vector<double> weigh(const std::vector<Number> &v) const
      {
        const std::size_t dofs = ldg.space.grid->dofs_per_cell;
        std::vector<double> weighted(v.size());
        for (std::size_t i = 0, cell = 0; i < v.size();
             cell = cell + 1 < volumes.size() ? cell + 1 : 0)
          for (const std::size_t end = i + dofs; i < end; ++i)
            weighted[i] = volumes[cell] * to_double(v[i]);
        return weighted;
      }

      static double dot(const std::vector<double> &a, const std::vector<double> &b)
      {
        using Column = Eigen::Map<const Eigen::VectorXd>;
        const auto n = static_cast<Eigen::Index>(b.size());
        return Column(a.data(), n).dot(Column(b.data(), n));
      }

      /** With one column of @p y for each target. */
      template <typename Entry>
      static void add_combinations(const std::vector<std::vector<Entry>> &vectors,
                                   const Eigen::MatrixXd &y,
                                   const std::vector<std::vector<Number> *> &targets)
      {
        if (vectors.empty())
          return;
        Matrix<Entry> weights(targets.size(), vectors.size());
        for (Eigen::Index j = 0; j < y.rows(); ++j)
          for (Eigen::Index i = 0; i < y.cols(); ++i)
            weights(i, j) = y(j, i);
        std::vector<std::vector<Entry>> sums;
        combine_vectors(weights, vectors, sums);
        for (std::size_t i = 0; i < targets.size(); ++i)
          for (std::size_t l = 0; l < sums[i].size(); ++l)
            (*targets[i])[l] += sums[i][l];
      }

      /** Returns the norm that v had. */
      double normalize(std::vector<Number> &v) const
      {
        std::vector<double> square = {dot({v.begin(), v.end()}, weigh(v))};
        communicator.sum(square);
        const double norm = std::sqrt(square[0]);
        for (Number &entry : v)
          entry *= 1 / norm;
        return norm;
      }

      const std::size_t capacity;
      std::vector<double> volumes;
      std::vector<std::vector<Number>> basis;
      std::vector<std::vector<double>> rounded_basis;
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
        constexpr double gain_of_round = 1e-14;
        for (double step = 1; step > tolerance && (step == 1 || !std::is_same_v<Number, double>);
             step *= gain_of_round)
          if (span.improve(shift, residual, step * gain_of_round < tolerance, x))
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

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_recycling_resolvent<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
