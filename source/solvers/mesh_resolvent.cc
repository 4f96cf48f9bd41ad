#include <superldg/solvers/block_lu.h>
#include <superldg/solvers/mesh_resolvent.h>
#include <superldg/solvers/shifted_gmres.h>

namespace SuperLDG::internal
{
  namespace
  {
    bool is_elimination_cheap(const FormOperator &form)
    {
      // In products for each entry of the matrix: about what the iterations of a few solves take
      constexpr double affordable_work = 2500, most_cells = 20'000, most_entries = 5e7;
      const MeshSpace &space = *form.space;
      if (space.communicator->size() > 1 || static_cast<double>(space.n_owned) > most_cells)
        return false;
      std::vector<std::array<std::uint64_t, 2>> places;
      const std::vector<std::vector<unsigned int>> columns =
        couplings_of(space, form.form.flux_weight);
      for (std::size_t row = 0; row < columns.size(); ++row)
        for (const unsigned int column : columns[row])
          places.push_back({{row, column}});
      const EliminationPlan plan(places, columns.size());
      constexpr double least_efficient_width = 12; // smaller blocks cost as much as these
      const auto width = static_cast<double>(form.width());
      return plan.n_products * std::max(width, least_efficient_width) <
               affordable_work * static_cast<double>(places.size()) &&
             plan.n_blocks * width * width < most_entries;
    }

    class MeshResolvent : public Resolvent<double>
    {
    public:
      MeshResolvent(const CellMatrix &stiffness, const CellDiagonal &capacity,
                    const CellDiagonal &weights, const double tolerance, MeshSolverChoice &choice)
        : stiffness(stiffness)
        , capacity(capacity)
        , weights(weights)
        , space(*stiffness.space)
        , n(space.n_owned * stiffness.width)
        , tolerance(tolerance)
        , choice(choice)
      {}

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        return std::make_unique<Solver>(*this, shift);
      }

    private:
      struct Solver : IterativeSolver<double>
      {
        Solver(const MeshResolvent &resolvent, const Complex<double> &shift)
          : resolvent(resolvent)
          , shift(shift)
        {}

        void solve_within(const double enough, const ComplexVector<double> &b,
                          ComplexVector<double> &x) const override
        {
          resolvent.solve(*this, enough, b, x);
        }

        const MeshResolvent &resolvent;
        Complex<double> shift;
        mutable std::optional<BlockLU> factors;
      };

      void solve(const Solver &solver, const double enough, const ComplexVector<double> &b,
                 ComplexVector<double> &x) const
      {
        const bool is_real = solver.shift.im == 0 && space.communicator->max(max_norm(b.im)) == 0;
        std::vector<double> vector(is_real ? n : 2 * n);
        weights.add_image(1, b.re.data(), vector.data());
        if (!is_real && !b.im.empty())
          weights.add_image(1, b.im.data(), vector.data() + n);
        const ShiftedSystem system{
          *space.communicator, n, solver.shift,
          [&](const double *v, double *image) { apply(solver.shift, is_real, v, image); }};
        if (!choice.is_direct)
          choice.is_direct = !iterate(system, is_real, enough, vector);
        if (choice.is_direct)
          eliminate(solver, system, is_real, enough, vector);
        vector.resize(2 * n);
        x.re.assign(vector.data(), vector.data() + n);
        x.im.assign(vector.data() + n, vector.data() + 2 * n);
      }

      void apply(const Complex<double> &shift, const bool is_real, const double *v,
                 double *image) const
      {
        std::fill_n(image, is_real ? n : 2 * n, 0.);
        for (std::size_t part = 0; part < (is_real ? 1 : 2); ++part)
        {
          stiffness.add_image(1, v + part * n, image + part * n);
          capacity.add_image(shift.re, v + part * n, image + part * n);
          if (!is_real)
            capacity.add_image(part == 0 ? -shift.im : shift.im, v + (1 - part) * n,
                               image + part * n);
        }
      }

      bool iterate(const ShiftedSystem &system, const bool is_real, const double enough,
                   std::vector<double> &vector) const
      {
        constexpr unsigned int most_iterations = 400;
        const double gamma = system.shift.re + std::abs(system.shift.im);
        if (!cycle || !are_alike(gamma, cycle->gamma))
          cycle.emplace(stiffness, capacity, gamma);
        const ShiftedSystem::Action inverse = [&](const double *v, double *image) {
          cycle->apply(v, image);
        };
        const ShiftedSystem::Action mass = [&](const double *v, double *image) {
          std::fill_n(image, n, 0.);
          capacity.add_image(1, v, image);
        };
        const std::optional<unsigned int> iterations =
          system.solve(is_real ? inverse : system.preconditioner_from(inverse, mass), vector,
                       tolerance, enough, most_iterations);
        ++choice.n_solves;
        choice.n_iterations += iterations.value_or(most_iterations);
        return iterations.has_value();
      }

      /** There is no pivoting between cells, so a tight tolerance needs a correction. */
      void eliminate(const Solver &solver, const ShiftedSystem &system, const bool is_real,
                     const double enough, std::vector<double> &vector) const
      {
        constexpr double tolerance_of_factors = 1e-11;
        if (!solver.factors)
          solver.factors.emplace(entries_for(solver.shift), space.n_global,
                                 space.n_owned > 0 ? space.global_cells[0] : 0,
                                 *space.communicator);
        const auto invert = [&](std::vector<double> &v) {
          solver.factors->solve(v.data(), v.data() + n, space.n_owned);
          if (!is_real && solver.shift.im == 0)
            solver.factors->solve(v.data() + n, nullptr, space.n_owned);
        };
        std::vector<double> residual = vector, image(vector.size());
        invert(vector);
        if (tolerance >= tolerance_of_factors || enough > 0)
          return;
        system.apply(vector.data(), image.data());
        std::transform(residual.begin(), residual.end(), image.begin(), residual.begin(),
                       std::minus<>());
        invert(residual);
        std::transform(vector.begin(), vector.end(), residual.begin(), vector.begin(),
                       std::plus<>());
      }

      BlockEntries entries_for(const Complex<double> &shift) const
      {
        BlockEntries entries{stiffness.width, shift.im != 0};
        for (std::size_t cell = 0; cell < space.n_local(); ++cell)
        {
          const std::uint64_t row = space.global_cells[cell];
          for (std::size_t place = 0; place < stiffness.columns[cell].size(); ++place)
            entries.add(row, space.global_cells[stiffness.columns[cell][place]],
                        stiffness.block(cell, place));
          if (cell < space.n_owned)
            entries.add(row, row, capacity.block(cell), shift);
        }
        return entries;
      }

      const CellMatrix &stiffness;
      const CellDiagonal &capacity, &weights;
      const MeshSpace &space;
      const std::size_t n;
      const double tolerance;
      MeshSolverChoice &choice;
      mutable std::optional<TwoLevel> cycle;
    };
  } // namespace

  MeshSolverChoice::MeshSolverChoice(const FormOperator &form, const std::string &solver)
    : is_direct(solver == "direct" || (solver == "auto" && is_elimination_cheap(form)))
  {}

  std::unique_ptr<Resolvent<double>>
  make_mesh_resolvent(const CellMatrix &stiffness, const CellDiagonal &capacity,
                      const CellDiagonal &weights, const double tolerance, MeshSolverChoice &choice)
  {
    return std::make_unique<MeshResolvent>(stiffness, capacity, weights, tolerance, choice);
  }
} // namespace SuperLDG::internal
