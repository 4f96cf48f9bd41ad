#pragma once

#include <superldg/postprocess/measures/field_error.h>

#include <filesystem>

namespace SuperLDG::internal
{
  /** Functions on the owned cells of a grid, by their Legendre coefficients. */
  struct OutputFields
  {
    struct Function
    {
      std::string name;
      unsigned int degree;
      std::vector<double> coefficients;
    };

    const Grid *grid;
    double time;
    std::vector<Function> functions;
  };

  /**
   * u_h, q_h and u - u_h; if asked, the filtered u_h and its error too. Errors are formed in
   * working precision and then rounded. A function beyond the range of a float is scaled, and
   * its name says so.
   */
  template <typename Number>
  OutputFields output_fields(const Comparison<Number> &comparison, bool with_filter);

  /**
   * Write STEM.vtu or STEM.gnuplot through DataOut. Several processes write a part each, and
   * STEM.pvtu. Returns the name of the file to open.
   */
  std::string write_fields(const OutputFields &fields, const std::string &format,
                           const std::filesystem::path &stem);

  /** Functions at the same points of each cell of a general mesh. */
  struct PatchFields
  {
    PatchFields(unsigned int dim, bool is_simplex, unsigned int degree, std::string format);

    unsigned int dim;
    bool is_simplex;
    std::string format;
    unsigned int n_subdivisions;
    std::vector<std::array<double, 3>> reference_points;
    /** Cell by cell. */
    std::vector<std::array<double, 3>> positions;
    std::vector<std::pair<std::string, std::vector<double>>> functions;
  };

  /** As above. */
  std::string write_fields(const PatchFields &fields, double time, const Communicator &communicator,
                           const std::filesystem::path &stem);

  /** Write the PVD file that lists the files of a run with their times. */
  void write_time_series(const std::vector<std::pair<double, std::string>> &files,
                         const std::filesystem::path &path);

  /** A CSV table of the cells and the Legendre coefficients of u_h and q_h, with all digits. */
  template <typename Number>
  std::string coefficients_text(const Comparison<Number> &comparison);
} // namespace SuperLDG::internal
