#pragma once

#include <superldg/postprocess/measures/field_error.h>

#include <filesystem>

namespace SuperLDG::internal
{
  /** Functions at the same points of each owned cell. All members are collective. */
  class OutputFields
  {
  public:
    /** Without cells yet. The @p format is vtu or gnuplot. */
    OutputFields(unsigned int dim, bool is_simplex, unsigned int degree, std::string format,
                 double time, const Communicator &processes);

    /** The files hold floats. So a function beyond that range is scaled, and its name says so. */
    void add(std::string name, std::vector<double> values);

    /** Writes STEM.FORMAT, or a part for each process and STEM.pvtu. Returns the file to open. */
    std::string write(const std::filesystem::path &stem) const;

    const unsigned int dim;
    const bool is_simplex;
    const std::string format;
    const double time;
    const Communicator &processes;
    unsigned int n_subdivisions;
    std::vector<std::array<double, 3>> reference_points;
    std::vector<std::array<double, 3>> positions; ///< Cell by cell.
    bool has_boxes = false; ///< Then the corners stand for them, and keep all their digits.
    std::vector<std::pair<std::string, std::vector<double>>> functions;
  };

  /** On the cells of a space, which must outlive it. */
  template <typename Number>
  class BoxFields : public OutputFields
  {
  public:
    BoxFields(const Space<Number> &space, const std::string &format, const Number &time);
    /** From Legendre coefficients. */
    void add_polynomials(const std::string &name, unsigned int degree, const Number *coefficients);

  private:
    const Space<Number> &space;
  };

  /** u_h, q_h and u - u_h; if asked, the filtered u_h and its error too. */
  template <typename Number>
  OutputFields output_fields(const Comparison<Number> &comparison, const std::string &format,
                             bool with_filter);

  /** The files NAME-0000, NAME-0001, ... of a solution, and NAME.pvd that lists them. */
  struct FieldSeries
  {
    /** Writes the next file. Collective. */
    void add(const OutputFields &fields);

    std::filesystem::path name;
    std::vector<std::pair<double, std::string>> files = {};
  };

  /** "-0000", "-0001" and so on. */
  std::string suffix_of_time(std::size_t index);

  /** A CSV table of the cells and the Legendre coefficients of u_h and q_h, with all digits. */
  template <typename Number>
  std::string coefficients_text(const Comparison<Number> &comparison);
} // namespace SuperLDG::internal
