#pragma once

#include <superldg/numerics/precision.h>

#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace SuperLDG
{
  /** The value of each constant of Problem/Sweep, by its name and in the order of the entry. */
  using SweptValues = std::vector<std::pair<std::string, double>>;

  /** One measured error, with bounds on what is not true in it. */
  struct Error
  {
    double value = 0;            ///< As computed.
    double round_off = 0;        ///< An estimate, from above, of its round-off and time error.
    double unresolved = 0;       ///< The same for quadrature and for a computed reference solution.
    std::optional<double> order; ///< Against the next coarser mesh, if both errors are reliable.

    /** Of a quantity: its value in the working precision. */
    std::optional<Float100> full_value = std::nullopt;

    /** Whether the value is right to a relative 1e-3. */
    bool is_reliable() const
    {
      constexpr double three_digits = 1e-3;
      return round_off + unresolved < three_digits * std::abs(value);
    }
  };

  /** One run at one time: a line of errors.csv. */
  struct Row
  {
    std::string initial_data;            ///< The name of the initial discretization.
    unsigned int degree = 0;             ///< k.
    unsigned int cells = 0;              ///< N, in each direction.
    double time = 0;                     ///< t.
    double h = 0;                        ///< The greatest width of a cell.
    unsigned int digits = 0;             ///< The working precision: 15, 30 or 100.
    std::size_t time_steps = 0;          ///< The accepted steps from t = 0.
    double krylov_iterations = 0;        ///< The mean number in a solve; zero with a direct solver.
    std::map<std::string, Error> errors; ///< By column, such as "u_node_max", or by quantity.
    double step = 0;                     ///< The time step, in a table in time; else zero.
    /** Of a general mesh, whose `cells` are all its cells; -1 on a box. */
    int refinements = -1;
    SweptValues swept = {}; ///< Empty without Problem/Sweep.
    double resolution = 0;  ///< Output/Orders against, if that is given; else zero.
  };

  namespace internal
  {
    /** The Error::unresolved of a value that has no bound at all. */
    constexpr double unbounded = 1e300;

    /** A value, and a bound on what round-off, steps and quadrature leave in it. */
    struct Estimate
    {
      Error as_column() const
      {
        Error column;
        column.value = to_double(value);
        column.full_value = value;
        (is_unresolved ? column.unresolved : column.round_off) = uncertainty;
        return column;
      }

      Float100 value = std::nan(""); ///< Not a number for an event that has not happened.
      double uncertainty = 0;
      bool is_unresolved = false; ///< Whether more digits would not lower the uncertainty.
    };

    /** Of a quantity that waits for one of these events. It may be in doubt whether that comes. */
    inline Estimate unknown_by_events(const std::vector<Estimate> &event_times)
    {
      Estimate unknown;
      for (const Estimate &time : event_times)
        if (!is_finite(time.value))
          unknown.uncertainty += time.uncertainty;
      return unknown;
    }

    /** The error of u along a few cells. */
    struct ErrorProfile
    {
      struct Point
      {
        double x;
        double error;
      };

      std::vector<std::vector<Point>> cells;
      std::vector<Point> radau_points;
      std::vector<Point> nodes;
      std::vector<std::vector<Point>> filtered_cells; ///< If a measure filters.
    };

    /** The unknowns on a grid of points: along x in 1D, and else in the middle plane across z. */
    struct SolutionPicture
    {
      std::vector<std::string> names;
      std::vector<double> x, y, times;
      /** Entry i m + c has unknown c at time i, with x fastest. */
      std::vector<std::vector<double>> values;
      /** The real part of a mode of the last time, laid out as the values of one time. */
      struct Mode
      {
        double growth_rate, frequency;
        std::vector<std::vector<double>> values;
      };

      std::vector<Mode> modes;
      std::vector<std::vector<double>> moving_points; ///< By time.

      std::string csv;    ///< solution.csv.
      std::string suffix; ///< Of the name of that file, in a sweep.
    };

    /** What `Initial data = auto` takes on one mesh. */
    struct StartChoice
    {
      std::string name;
      std::string reason; ///< Why it is not the best start that is defined; empty if it is.
    };

    class Snapshot;

    /** One initial discretization, degree and mesh. */
    struct RunResult
    {
      std::vector<Row> rows;       ///< By time.
      ErrorProfile profile;        ///< At the last time.
      SolutionPicture picture;     ///< Of the last run alone.
      double scale = 0;            ///< The size of the solution.
      std::string requested_start; ///< The rows name the start that was taken.
      std::string start_reason;    ///< Why that is not the best one that is defined.
      /** The time error's greatest share in the round-off of a row. */
      double time_share = 0;
      bool had_costly_references = false;
      /** How many of the last rows show a steady state that the space holds. */
      std::size_t n_settled = 0;
      /** What the user should know of this run, as clauses. */
      std::vector<std::string> remarks;
      /** Why the rows end early, if they do. */
      std::string breakdown;
      std::size_t swept_case = 0; ///< Which combination of the swept values.
      /** If the next swept value starts from it. It stays on its process. */
      std::shared_ptr<const Snapshot> solution;
    };

    /**
     * Set each order to log(e_coarse / e) / log(N / N_coarse). The meshes of a degree must ascend,
     * and no order is taken across two starts. Those columns that may have a limit get orders only
     * if they are seen to tend to zero.
     */
    void compute_orders(std::vector<RunResult> &runs,
                        const std::set<std::string> &may_have_limit = {},
                        const std::set<std::string> &without_order = {});

    /** What grows like 1 / h, or in a table in time 1 / step. */
    inline double resolution_of(const Row &row)
    {
      if (row.resolution > 0)
        return row.resolution;
      if (row.refinements >= 0)
        return std::ldexp(1., row.refinements);
      return row.step > 0 ? 1 / row.step : row.cells;
    }

    /** "eps = 0.01, theta = 1". */
    std::string text_of(const SweptValues &values);

    /** The digits of a value that are true but for rounding the last; "0" if there is none. */
    std::string true_digits(const Float100 &value, double uncertainty);

    /** A value in its true digits, and an uncertainty that also covers their rounding. */
    struct StatedValue
    {
      std::string value, uncertainty;
      double bound; ///< That uncertainty.
    };
    StatedValue state_value(const Float100 &value, double uncertainty);

    /** Text that deserialize() turns into the same result, for sending between processes. */
    std::string serialize(const RunResult &result);
    RunResult deserialize(const std::string &text);
  } // namespace internal
} // namespace SuperLDG
