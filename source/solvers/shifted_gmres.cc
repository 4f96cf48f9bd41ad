#include <superldg/base/compatibility.h>
#include <superldg/base/interruption.h>
#include <superldg/solvers/resolvents.h>
#include <superldg/solvers/shifted_gmres.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_gmres.h>

namespace SuperLDG::internal
{
  namespace
  {
    using SharedVector = dealii::LinearAlgebra::distributed::Vector<double>;

    /** Gives a function the interface that deal.II's solvers expect of a matrix. */
    struct AsMatrix
    {
      void vmult(SharedVector &y, const SharedVector &x) const { action(x.begin(), y.begin()); }
      const ShiftedSystem::Action &action;
    };

    /** Stops at a reduction, or where round-off ends the progress, as it may on a graded mesh. */
    class Control : public dealii::ReductionControl
    {
    public:
      Control(const unsigned int most_iterations, const double enough, const double reduction)
        : dealii::ReductionControl(most_iterations, enough, reduction, false, false)
      {}

      State check(const unsigned int step, const double value) override
      {
        allow_interruption();
        if (step == 0 || value < last_halving.second / 2)
          last_halving = {step, value};
        const State state = dealii::ReductionControl::check(step, value);
        constexpr double near_round_off = 1e-7; // a stall before that is a failure
        return state == iterate && step >= last_halving.first + 4 &&
                   value < near_round_off * initial_value()
                 ? success
                 : state;
      }

    private:
      std::pair<unsigned int, double> last_halving;
    };
  } // namespace

  auto ShiftedSystem::preconditioner_from(const Action &inverse, const Action &mass) const -> Action
  {
    return [inverse, mass, n = size, imaginary = shift.im](const double *b, double *x) {
      const double sign = imaginary < 0 ? -1 : 1; // of the conjugate system
      std::vector<double> work(n);
      for (std::size_t i = 0; i < n; ++i)
        work[i] = b[i] + sign * b[n + i];
      inverse(work.data(), x);
      mass(x, work.data());
      for (std::size_t i = 0; i < n; ++i)
        work[i] = b[n + i] - imaginary * work[i];
      inverse(work.data(), x + n);
      for (std::size_t i = 0; i < n; ++i)
        x[i] -= sign * x[n + i];
    };
  }

  std::optional<unsigned int> ShiftedSystem::solve(const Action &preconditioner,
                                                   std::vector<double> &vector,
                                                   const double reduction, const double enough,
                                                   const unsigned int most_iterations) const
  {
    SUPERLDG_ASSERT(vector.size() == size || vector.size() == 2 * size, "wrong size");
    const double largest = communicator.max(max_norm(vector));
    if (largest == 0 || !std::isfinite(largest))
      return 0;
    using dealii::Utilities::MPI::Partitioner;
    const bool is_shared = communicator.size() > 1;
    SharedVector right_side(is_shared
                              ? std::make_shared<const Partitioner>(
                                  vector.size(), 0, std::any_cast<MPI_Comm>(communicator.handle()))
                              : std::make_shared<const Partitioner>(vector.size()));
    SharedVector solution(right_side);
    const double factor = normalizing_factor(largest);
    std::transform(vector.begin(), vector.end(), right_side.begin(),
                   [factor](const double x) { return x * factor; });

    // The norm understates what gathers at the cuts between processes.
    Control control(most_iterations, enough * factor / (is_shared ? 4 : 1), reduction);
    dealii::PrimitiveVectorMemory<SharedVector> memory;
    dealii::SolverGMRES<SharedVector> gmres(
      control, memory,
      restarted_after<dealii::SolverGMRES<SharedVector>>(
        gmres_vectors(communicator.max(static_cast<double>(size)))));
    try
    {
      gmres.solve(AsMatrix{apply}, solution, right_side, AsMatrix{preconditioner});
    }
    catch (const dealii::SolverControl::NoConvergence &)
    {
      return std::nullopt;
    }
    std::transform(solution.begin(), solution.end(), vector.begin(),
                   [factor](const double x) { return x / factor; });
    return control.last_step();
  }
} // namespace SuperLDG::internal
