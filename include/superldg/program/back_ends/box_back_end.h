#pragma once

#include <superldg/program/input/read_statement.h>
#include <superldg/program/input/settings.h>
#include <superldg/simulation/box/box_solution.h>
#include <superldg/solvers/choice.h>

namespace SuperLDG::internal
{
  /** Tensor-product meshes, in all precisions. */
  class BoxBackEnd : public BackEnd
  {
  public:
    static Capabilities supported();
    explicit BoxBackEnd(const EntryReader &entries);

    const Problem &problem() const override { return lowered; }
    void complete(const EntryReader &entries, Settings &settings) const override;
    std::optional<Prediction> predicted_order(const std::string &measure, std::size_t field,
                                              unsigned int degree) const override;
    bool shares_meshes(const Settings &settings) const override;
    double cost(const Settings &settings, const RunKey &key) const override;
    double memory(const Settings &settings, double n_cells, unsigned int degree,
                  unsigned int digits, unsigned int n_processes) const override;
    double memory_of_run(const Settings &settings, const RunKey &key, unsigned int digits,
                         unsigned int n_processes) const override;
    unsigned int tune(AccuracyPolicy &policy, const Settings &settings,
                      const RunKey &key) const override;
    ReferencePlan references(const Settings &settings, const RunKey &key,
                             const Communicator &processes) const override;
    std::unique_ptr<Discretization> discretize(const Settings &settings, const RunKey &key,
                                               const SolveOptions &options) const override;
    std::unique_ptr<Approximation>
    first_approximation(const Settings &settings, const Communicator &processes) const override;
    void check_run(const Settings &settings, const RunKey &key,
                   unsigned int n_processes) const override;

    /** The solution of a run, at the initial time. */
    template <typename Number>
    std::unique_ptr<BoxSolution<Number>> solution_for(const Settings &settings, const RunKey &key,
                                                      const SolveOptions &options = {}) const;

    MeshFamily mesh;

  private:
    /** Returns the points along x, which may move or be infinite. The mesh has those of the start.
     */
    BreakPoints read_mesh(const EntryReader &entries);

    /** Also gives the mesh its windows for the ends at infinity. */
    Domain read_domain_with(const BreakPoints &points, const EntryReader &entries);

    /** With @p keeps_rates, even if it is steady. */
    Problem read_problem(const EntryReader &entries, const Domain &domain, bool keeps_rates) const;
    void read_corrections(const EntryReader &entries);
    void read_quantities(const EntryReader &entries);
    std::vector<std::string> read_starts(const EntryReader &entries, Settings &settings) const;
    void list_steps(const EntryReader &entries, Settings &settings) const;
    void check_penalty(const EntryReader &entries, const RunKey &key) const;
    void check_solver(const EntryReader &entries, const std::string &solver) const;
    void record_choices(Parameters &effective) const;
    bool suits_multigrid() const;
    /** The one that a run will get, if so many processes share it. */
    SolverKind expected_solver(const Settings &settings, unsigned int n_processes) const;

    std::vector<unsigned int> cells, degrees;
    Problem lowered;
    std::map<unsigned int, unsigned int> level_of_degree, solves_of_degree;
    std::vector<Expression> correction_weights;
    /** By degree, from their first use. */
    mutable std::map<unsigned int, std::vector<std::map<std::string, Prediction>>> of_symbol;
  };

  /** The L2 projection on these cells, as the start of a trial of an answer. */
  template <typename Number>
  std::unique_ptr<Discretization> discretize_box(const Settings &settings, const Axes<Number> &axes,
                                                 unsigned int degree, const SolveOptions &options);

  /** The same on a line, with a mesh that follows the solution; see FollowingSolution. Its
   * tolerance is relative to u, or to @p size_of_u while that is greater. */
  template <typename Number>
  std::unique_ptr<Discretization>
  discretize_following(const Settings &settings, const std::vector<Float100> &nodes,
                       const std::vector<Float100> &pins, unsigned int degree, double size_of_u,
                       const SolveOptions &options);
} // namespace SuperLDG::internal
