#pragma once

#include <superldg/postprocess/measures/field_error.h>
#include <superldg/program/discretization/back_end.h>
#include <superldg/program/input/entry_reader.h>
#include <superldg/time/integrator.h>

#include <filesystem>

namespace SuperLDG::internal
{
  constexpr unsigned int max_degree = 32;
  constexpr unsigned int max_cells = 10'000'000;
  /** The measure that is a quantity. */
  inline const std::string flux_measure = "flux_node_max";

  unsigned int read_dimension(const EntryReader &entries);

  /** Time/Tableau and Time/Explicit tableau, if they are given. */
  std::optional<RungeKutta> read_own_method(const EntryReader &entries);

  /** The words of Output/Measures; none if quantities or an answer stand in their place. */
  std::vector<std::string> read_measure_names(const EntryReader &entries,
                                              const Capabilities &capabilities);

  /** Throws an InputError for the first entry that asks for more. */
  void require_support(const EntryReader &entries, const Capabilities &capabilities,
                       bool for_analysis = false);
  /** Whether a back end reads the entry with this path. */
  bool is_read_by(const Capabilities &capabilities, const std::string &path);

  /** A study, parsed and checked. */
  struct Settings
  {
    /** Throws an InputError that names the entry at fault. */
    Settings(const EntryReader &entries, std::shared_ptr<const BackEnd> chosen);

    /** For a run whose cells have these least and greatest widths. */
    template <typename Number>
    IntegratorSettings<Number> integrator_for(const RunKey &key,
                                              const std::pair<Number, Number> &widths,
                                              const SolveOptions &options) const;

    std::shared_ptr<const BackEnd> back_end;
    const Problem &problem;
    const Quantities &quantities;
    std::vector<RunKey> runs;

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
    double accuracy = 0;                                 ///< Output/Accuracy, or zero for a table.
    double time_limit = 0;                               ///< In seconds.

    SweptValues swept; ///< Of this case of Problem/Sweep.

    /** Output/Orders against, or zero. Throws an InputError unless it is positive. */
    double resolution_of(const Row &row) const;

    /** Whether each swept value starts from the solution of the one before. */
    bool is_continued() const
    {
      return !swept.empty() && problem.is_steady && !problem.has_constant_jacobian;
    }

    /** Threads, or those of the machine. */
    unsigned int n_threads() const;

    bool filters() const;
    /** Whether some column may be of a higher order than k + 1. */
    bool seeks_superconvergence() const;
    /** Whether some column compares with a solution that must be computed. */
    bool needs_references() const;

    std::vector<std::string> notes;
    std::vector<std::string> warnings;

    Parameters effective; ///< With the choices that `auto` has made.

  private:
    void read_method(const EntryReader &entries);
    void read_steps(const EntryReader &entries);
    void read_time(const EntryReader &entries);
    void read_times(const EntryReader &entries);
    void read_measures(const EntryReader &entries);
    void read_conventions(const EntryReader &entries);
    void read_resolution(const EntryReader &entries);
    void read_accuracy(const EntryReader &entries);
    void read_output(const EntryReader &entries);

    std::optional<Expression> resolution;
  };
} // namespace SuperLDG::internal
