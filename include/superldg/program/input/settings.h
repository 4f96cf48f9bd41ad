#pragma once

#include <superldg/form/problem/checks.h>
#include <superldg/postprocess/measures/field_error.h>
#include <superldg/postprocess/quantities/quantities.h>
#include <superldg/program/input/entry_reader.h>
#include <superldg/simulation/any_mesh/mesh_study.h>
#include <superldg/solvers/choice.h>
#include <superldg/space/mesh.h>
#include <superldg/time/tableau.h>

namespace SuperLDG::internal
{
  constexpr unsigned int max_degree = 32;
  constexpr unsigned int max_cells = 10'000'000;

  /** One initial discretization, degree and mesh. */
  struct RunKey
  {
    std::string initial_data; ///< As requested, so it may be "auto".
    unsigned int degree;
    unsigned int cells;
    unsigned int step = 0;        ///< Which of Time/Step.
    unsigned int refinements = 0; ///< Of a general mesh, whose `cells` are all of them.
  };

  /** Time/Tableau and Time/Explicit tableau, if they are given. */
  std::optional<RungeKutta> read_own_method(const EntryReader &entries);

  /** A study, parsed and checked. */
  struct Settings
  {
    /** Throws an InputError that names the entry at fault. */
    explicit Settings(const Parameters &parameters);

    /** Time/Step on one mesh, if it is given. */
    template <typename Number>
    std::optional<Number> step_for(const RunKey &key, const Axes<Number> &axes) const;

    /** The same between these least and greatest widths. */
    template <typename Number>
    std::optional<Number> step_between(const RunKey &key,
                                       const std::pair<Number, Number> &widths) const;

    /** Set for a general mesh. The problem then has only its names and its times. */
    std::shared_ptr<const MeshStudy> on_mesh;
    std::string mesh_file; ///< As it was found.
    Problem problem;
    MeshFamily mesh;
    std::vector<RunKey> runs;
    std::map<unsigned int, unsigned int> level_of_degree;
    std::vector<Expression> correction_weights;
    unsigned int digits = 0;  ///< Zero for auto.
    unsigned int threads = 0; ///< Zero for auto.

    std::string method;
    std::optional<RungeKutta> own_method;
    std::vector<Expression> steps; ///< Several make a table in time.
    bool cuts_last_step = false;
    double tolerance = 0;
    std::string solver;
    std::vector<Expression> times; ///< Ascending.

    std::filesystem::path directory;
    std::vector<std::string> measures;
    std::string field_format;
    bool write_coefficients = false;
    std::map<unsigned int, NormConventions> conventions; ///< By degree.
    Quantities quantities;
    Expression final_time;
    double accuracy = 0;   ///< Output/Accuracy, or zero for a table.
    double time_limit = 0; ///< In seconds.

    /** Whether several processes share each mesh, and not the runs. */
    bool distributes_meshes() const;
    /** The one that a run on a box will get, if so many processes share it. */
    SolverKind expected_solver(unsigned int n_processes) const;
    bool filters() const;
    /** Whether some column may be of a higher order than k + 1. */
    bool seeks_superconvergence() const;
    /** Whether some column compares with a solution that must be computed. */
    bool needs_references() const;

    std::vector<std::string> notes;
    std::vector<std::string> warnings;

  private:
    bool suits_multigrid() const;
    void read_for_general_mesh(const Parameters &parameters);
    void read_mesh_runs(const EntryReader &entries, const MeshSource &source);
    void read_mesh_output(const EntryReader &entries, const Domain &domain);
    void read_mesh(const EntryReader &entries);
    Domain read_domain(const EntryReader &entries, unsigned int n_cells, unsigned int degree) const;
    void check_penalty(const EntryReader &entries) const;
    std::vector<std::string> read_starts(const EntryReader &entries,
                                         const std::vector<unsigned int> &degrees,
                                         const std::vector<unsigned int> &cells);
    void read_runs(const EntryReader &entries, const std::vector<unsigned int> &degrees,
                   const std::vector<unsigned int> &cells);
    void read_time(const EntryReader &entries, const Domain &domain);
    void read_output(const EntryReader &entries, const Domain &domain);
    void read_method(const EntryReader &entries);
    void read_steps(const EntryReader &entries, const Domain &domain);
    void read_times(const EntryReader &entries, const Domain &domain);
    void read_measures(const EntryReader &entries, const Domain &domain);
    void read_conventions(const EntryReader &entries);
    void read_accuracy(const EntryReader &entries);
  };

} // namespace SuperLDG::internal
