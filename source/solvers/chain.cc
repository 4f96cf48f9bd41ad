// Cells couple through one trace, so the blocks beside the diagonal have rank one. Each cell j
// receives two numbers, alpha_j from the left and beta_j from the right, and sends one each way.
// The cells are eliminated independently, which leaves two scalar sweeps.

#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** block = column row. */
    template <typename Number>
    struct RankOne
    {
      RankOne(const Matrix<Number> &block, const std::size_t n)
        : column(n, Number(0))
        , row(n, Number(0))
      {
        std::size_t pivot_i = 0, pivot_j = 0;
        for (std::size_t i = 0; i < block.rows(); ++i)
          for (std::size_t j = 0; j < n; ++j)
            if (magnitude(block(i, j)) > magnitude(block(pivot_i, pivot_j)))
              std::tie(pivot_i, pivot_j) = std::pair(i, j);
        for (std::size_t i = 0; i < block.rows() && block(pivot_i, pivot_j) != 0; ++i)
        {
          column[i] = block(i, pivot_j);
          row[i] = block(pivot_i, i) / block(pivot_i, pivot_j);
        }
      }

      bool equals(const Matrix<Number> &block) const
      {
        constexpr double round_off = 100 * Precision<Number>::epsilon; // for each mode
        for (std::size_t ij = 0, n = block.rows(); ij < n * n; ++ij)
          if (magnitude(block(ij / n, ij % n) - column[ij / n] * row[ij % n]) >
              n * round_off * max_norm(column))
            return false;
        return true;
      }

      std::vector<Number> column, row;
    };

    /** All that tells one cell from another. Index 0 belongs to alpha, index 1 to beta. */
    template <typename Number>
    struct CellKind
    {
      Matrix<Number> own;
      std::array<std::vector<Number>, 2> receive;
      std::array<std::vector<Number>, 2> send;
    };

    template <typename Number>
    struct Chain
    {
      std::size_t n = 0;
      bool periodic = false;
      std::vector<std::size_t> cells; ///< From left to right.
      std::vector<unsigned int> kind_of;
      std::vector<CellKind<Number>> kinds;
    };

    /** One kind of cell, eliminated for one shift. Complex numbers are pairs of rows. */
    template <typename Number>
    struct Elimination
    {
      Elimination(const CellKind<Number> &kind, const Complex<Number> &shift, const std::size_t n)
        : from_rhs(2 * n + 4, n)
        , from_neighbors(2 * n, 4)
      {
        // The n coefficients, then the two numbers sent, for each unit right-hand side
        std::vector<Complex<Number>> response = shifted_inverse(shift, kind.own);
        response.resize((n + 2) * n);
        for (std::size_t out = 0; out < 2; ++out)
          for (std::size_t i = 0; i < n; ++i)
            for (std::size_t j = 0; j < n; ++j)
              response[(n + out) * n + j] =
                response[(n + out) * n + j] + response[i * n + j] * kind.send[out][i];

        for (std::size_t i = 0; i < n + 2; ++i)
        {
          std::array<Complex<Number>, 2> received;
          for (std::size_t j = 0; j < n; ++j)
          {
            from_rhs(2 * i, j) = response[i * n + j].re;
            from_rhs(2 * i + 1, j) = response[i * n + j].im;
            for (std::size_t in = 0; in < 2; ++in)
              received[in] = received[in] + response[i * n + j] * kind.receive[in][j];
          }
          if (i >= n)
            transfer[i - n] = received;
          for (std::size_t in = 0; in < 2 && i < n; ++in)
          {
            from_neighbors(2 * i, 2 * in) = from_neighbors(2 * i + 1, 2 * in + 1) = received[in].re;
            from_neighbors(2 * i + 1, 2 * in) = received[in].im;
            from_neighbors(2 * i, 2 * in + 1) = -received[in].im;
          }
        }
      }

      Matrix<Number> from_rhs;
      Matrix<Number> from_neighbors;
      std::array<std::array<Complex<Number>, 2>, 2> transfer; ///< [sent][received]
    };

    template <typename Number>
    class ChainSolver : public ShiftedSolver<Number>
    {
      using Scalar = Complex<Number>;
      using Pair = std::array<Scalar, 2>;

    public:
      ChainSolver(const Chain<Number> &chain, const Scalar &shift)
        : chain(chain)
      {
        for (const CellKind<Number> &kind : chain.kinds)
          eliminations.emplace_back(kind, shift, chain.n);

        // The cells left of j answer with alpha_j = reflection beta_{j-1} + (a known part).
        const Scalar one{1, 0};
        Scalar reflection;
        links.reserve(chain.cells.size());
        for (const unsigned int kind : chain.kind_of)
        {
          const auto &T = eliminations[kind].transfer;
          const Scalar gain = one / (one - reflection * T[1][0]);
          const Scalar echo = gain * reflection;
          const Scalar slope = echo * T[1][1];
          links.push_back({gain, echo, slope});
          reflection = T[0][0] * slope + T[0][1];
        }

        if (!chain.periodic)
          return;
        const std::vector<Pair> silent(links.size());
        std::vector<Pair> received(links.size());
        const Pair first = sweep(silent, {{one, {}}}, received);
        const Pair second = sweep(silent, {{{}, one}}, received);
        const Scalar scale = one / ((one - first[0]) * (one - second[1]) - second[0] * first[1]);
        closure = {{{{(one - second[1]) * scale, second[0] * scale}},
                    {{first[1] * scale, (one - first[0]) * scale}}}};
      }

      void solve(const ComplexVector<Number> &b, ComplexVector<Number> &x) const override
      {
        const std::size_t n = chain.n, n_cells = links.size();
        std::vector<Number> local(2 * n + 4);
        std::vector<Pair> sent(n_cells), received(n_cells);
        x.re.resize(b.re.size());
        x.im.resize(b.re.size());
        const auto store = [&](const std::size_t first) {
          for (std::size_t i = 0; i < n; ++i)
            std::tie(x.re[first + i], x.im[first + i]) = std::tie(local[2 * i], local[2 * i + 1]);
        };

        for (std::size_t j = 0; j < n_cells; ++j)
        {
          const Matrix<Number> &matrix = eliminations[chain.kind_of[j]].from_rhs;
          const std::size_t first = chain.cells[j] * n;
          std::fill(local.begin(), local.end(), Number(0));
          if (!b.im.empty())
          {
            matrix.multiply_add(&b.im[first], local.data());
            for (std::size_t i = 0; i < local.size(); i += 2) // times i
              local[i] = -std::exchange(local[i + 1], local[i]);
          }
          matrix.multiply_add(&b.re[first], local.data());
          sent[j] = {{{local[2 * n], local[2 * n + 1]}, {local[2 * n + 2], local[2 * n + 3]}}};
          store(first);
        }

        const Pair leaving = sweep(sent, {}, received);
        if (chain.periodic)
          sweep(sent,
                {{closure[0][0] * leaving[0] + closure[0][1] * leaving[1],
                  closure[1][0] * leaving[0] + closure[1][1] * leaving[1]}},
                received);

        for (std::size_t j = 0; j < n_cells; ++j)
        {
          const std::size_t first = chain.cells[j] * n;
          for (std::size_t i = 0; i < n; ++i)
            std::tie(local[2 * i], local[2 * i + 1]) = std::tie(x.re[first + i], x.im[first + i]);
          const std::array<Number, 4> inputs = {
            {received[j][0].re, received[j][0].im, received[j][1].re, received[j][1].im}};
          eliminations[chain.kind_of[j]].from_neighbors.multiply_add(inputs.data(), local.data());
          store(first);
        }
      }

    private:
      struct Link
      {
        Scalar gain, echo, slope;
      };

      /** From what each cell sends unprompted and what enters at the ends, to what leaves there. */
      __attribute__((flatten)) Pair sweep(const std::vector<Pair> &sent, const Pair &entering,
                                          std::vector<Pair> &received) const
      {
        auto [alpha, beta] = entering;
        for (std::size_t j = 0; j < links.size(); ++j)
        {
          received[j][0] = links[j].gain * alpha + links[j].echo * sent[j][1];
          alpha = sent[j][0] + eliminations[chain.kind_of[j]].transfer[0][0] * received[j][0];
        }
        const auto &last = eliminations[chain.kind_of.back()].transfer;
        alpha = alpha + (last[0][0] * links.back().slope + last[0][1]) * beta;
        for (std::size_t j = links.size(); j-- > 0;)
        {
          const auto &T = eliminations[chain.kind_of[j]].transfer;
          received[j] = {{received[j][0] + links[j].slope * beta, beta}};
          beta = sent[j][1] + T[1][0] * received[j][0] + T[1][1] * beta;
        }
        return {{alpha, beta}};
      }

      const Chain<Number> &chain;
      std::vector<Elimination<Number>> eliminations;
      std::vector<Link> links;
      std::array<Pair, 2> closure; ///< Gives the entering pair that equals the leaving one.
    };

    template <typename Number>
    class ChainResolvent : public Resolvent<Number>
    {
    public:
      ChainResolvent(const LDGOperator<Number> &ldg, const SystemMatrix<Number> &system)
        : ldg(ldg)
      {
        const Grid &grid = *ldg.space.grid;
        const std::size_t n = chain.n = grid.dofs_per_cell, n_cells = grid.cells.size();
        chain.periodic = grid.boundary_faces.empty();
        chain.cells = ldg.space.cells_in_order();

        std::map<std::array<unsigned int, 5>, unsigned int> known;
        for (std::size_t j = 0; j < n_cells; ++j)
        {
          const auto row = [&](const std::size_t position) {
            std::array<unsigned int, n_slots> numbers{};
            for (const auto &entry : system.row(0, chain.cells[position % n_cells]))
            {
              const Slot of_neighbor = entry.offset[0] < 0 ? lower_slot : upper_slot;
              numbers[entry.offset[0] == 0 ? own_slot : of_neighbor] = entry.block;
            }
            return numbers;
          };
          const std::array<unsigned int, 5> blocks = {{row(j)[own_slot], row(j)[lower_slot],
                                                       row(j)[upper_slot], row(j + 1)[lower_slot],
                                                       row(j + n_cells - 1)[upper_slot]}};
          const auto [entry, is_new] = known.try_emplace(blocks, chain.kinds.size());
          chain.kind_of.push_back(entry->second);
          const auto split = [&](const unsigned int i) {
            RankOne<Number> factors(system.pool[blocks[i]], n);
            has_rank_one = has_rank_one && factors.equals(system.pool[blocks[i]]);
            return factors;
          };
          if (is_new)
            chain.kinds.push_back({blocks[0] == 0 ? Matrix<Number>(n, n) : system.pool[blocks[0]],
                                   {{split(1).column, split(2).column}},
                                   {{split(3).row, split(4).row}}});
        }
        for (const CellKind<Number> &kind : chain.kinds)
          largest_rate = std::max(largest_rate, max_norm(kind.own.storage()));
      }

      std::unique_ptr<ShiftedSolver<Number>> at(const Complex<Number> &shift) const override
      {
        // Unrefined, the round-off would grow like 1/h^2, and only shorter steps would lower it.
        constexpr double harmless_condition = 1e4;
        if (band)
          return band->at(shift);
        auto solver = std::make_unique<ChainSolver<Number>>(chain, shift);
        if (largest_rate < harmless_condition * modulus(shift))
          return solver;
        return std::make_unique<CheckedSolver>(
          *this, shift, make_refined_solver<Number>(ldg, shift, std::move(solver)));
      }

      bool has_rank_one = true;

    private:
      /** With a large penalty the sweeps lose all digits, and the band solver takes over. */
      struct CheckedSolver : IterativeSolver<Number>
      {
        CheckedSolver(const ChainResolvent &owner, const Complex<Number> &shift,
                      std::unique_ptr<ShiftedSolver<Number>> solver)
          : owner(owner)
          , shift(shift)
          , solver(std::move(solver))
        {}

        void solve_within(const double enough, const ComplexVector<Number> &b,
                          ComplexVector<Number> &x) const override
        {
          try
          {
            solver->solve_within(enough, b, x);
          }
          catch (const Breakdown &)
          {
            const LDGOperator<Number> &ldg = owner.ldg;
            if (!owner.band)
              owner.band = make_refined_resolvent(
                ldg, make_band_resolvent(ldg.space, SystemMatrix<Number>(ldg)), 0);
            solver = owner.band->at(shift);
            solver->solve_within(enough, b, x);
          }
        }

        const ChainResolvent &owner;
        const Complex<Number> shift;
        mutable std::unique_ptr<ShiftedSolver<Number>> solver;
      };

      const LDGOperator<Number> &ldg;
      mutable std::unique_ptr<Resolvent<Number>> band;
      Chain<Number> chain;
      double largest_rate = 0;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Resolvent<Number>> make_chain_resolvent(const LDGOperator<Number> &ldg,
                                                          const SystemMatrix<Number> &system)
  {
    SUPERLDG_ASSERT(ldg.space.grid->dim == 1, "only a line is a chain");
    if (ldg.n_unknowns > 1 || ldg.n_fields > 2 || system.reach > 1 || !ldg.space.fills_box() ||
        ldg.space.grid->boundary_faces.size() > 2)
      return nullptr;
    auto resolvent = std::make_unique<ChainResolvent<Number>>(ldg, system);
    return resolvent->has_rank_one ? std::move(resolvent) : nullptr;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_chain_resolvent<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
