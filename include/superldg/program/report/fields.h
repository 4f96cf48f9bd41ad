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

    /** DataOut holds its values in float. So a function beyond that range is scaled, and its name
     * says so. */
    void add(std::string name, unsigned int degree, std::vector<double> coefficients);

    const Grid *grid;
    double time;
    std::vector<Function> functions;
  };

  /**
   * u_h, q_h and u - u_h; if asked, the filtered u_h and its error too. Errors are formed in
   * working precision and then rounded.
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

  /** The files NAME-0000, NAME-0001, ... of a solution, and NAME.pvd that lists them as VTU files.
   */
  class FieldSeries
  {
  public:
    FieldSeries(std::filesystem::path name, const Communicator &processes)
      : name(std::move(name))
      , processes(processes)
    {}

    /** The next file, which @p write gets without its extension and returns by name. Collective. */
    void add(double time, const std::function<std::string(const std::filesystem::path &)> &write);

  private:
    const std::filesystem::path name;
    const Communicator &processes;
    std::vector<std::pair<double, std::string>> files;
  };

  /** "-0000", "-0001" and so on. */
  std::string suffix_of_time(std::size_t index);

  /** A CSV table of the cells and the Legendre coefficients of u_h and q_h, with all digits. */
  template <typename Number>
  std::string coefficients_text(const Comparison<Number> &comparison);
} // namespace SuperLDG::internal
