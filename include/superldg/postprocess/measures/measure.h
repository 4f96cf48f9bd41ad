#pragma once

#include <superldg/base/registry.h>
#include <superldg/base/side.h>
#include <superldg/numerics/precision.h>

#include <array>
#include <functional>
#include <optional>
#include <tuple>

namespace SuperLDG
{
  /** The error e = v - v_h of one field v (u, or a component of q) on one cell. */
  template <typename Number>
  class CellError
  {
  public:
    using value_type = Number; ///< The working precision.

    virtual ~CellError() = default;

    /** 1, 2 or 3. */
    virtual unsigned int dimension() const = 0;

    /** The polynomial degree k. */
    virtual unsigned int degree() const = 0;

    /** The size of the cell along an axis. */
    virtual Number width(unsigned int direction) const = 0;

    /** The end of the cell that gives the field's trace, and that its projection P matches. */
    virtual Side trace_end(unsigned int direction) const = 0;

    /** e on the tensor grid of these points of [0, 1], with x fastest. */
    virtual std::vector<Number> values(const std::vector<Number> &unit_points) = 0;

    /** e at the field's own interior Radau points. */
    virtual std::vector<Number> at_radau_points() = 0;

    /** The derivative of e along each axis, at the opposite interior Radau points of that axis. */
    virtual std::vector<Number> slopes_at_radau_points() = 0;

    /**
     * v less its numerical trace, at the nodes that this cell answers for. In 1D all cells together
     * give N + 1 values; in 2D and 3D each gives its corner on the side of the trace.
     */
    virtual std::vector<Number> at_nodes() = 0;

    /** The mean of e over the cell. */
    virtual Number mean() = 0;

    /** The root mean square of e over the cell. */
    virtual Number root_mean_square() = 0;

    /** The root mean square of P v - v_h. */
    virtual Number distance_to_projection() = 0;

    /** The root mean square of v_I - v_h, if the corrected interpolant v_I is defined. */
    virtual std::optional<Number> distance_to_interpolant() = 0;

    /** The mean of |e| over the cell. With @p filtered, v_h has passed the SIAC filter. */
    virtual std::optional<Number> mean_modulus(bool /*filtered*/ = false) { return std::nullopt; }

    /** The greatest |e| on the cell. */
    virtual std::optional<Number> maximum(bool /*filtered*/ = false) { return std::nullopt; }

    /** The root mean square of e after the SIAC filter. */
    virtual std::optional<Number> filtered_root_mean_square() { return std::nullopt; }

    /** An estimate of root_mean_square() from v_h alone. */
    virtual std::optional<Number> estimate() { return std::nullopt; }

    /**
     * The root mean square, or the greatest modulus, of de/dx after the SIAC filter for
     * derivatives.
     */
    virtual std::optional<Number> filtered_slope(bool /*maximum*/) { return std::nullopt; }
  };

  /** How the values s from all cells K become one error. */
  enum class Reduction
  {
    maximum,          ///< max |s|
    root_mean_square, ///< The root of the mean of s^2.
    l2_norm,          ///< The root of the sum of |K| s^2.
    domain_average,   ///< The absolute sum of |K| s, over the size of the domain.
    l1_norm           ///< The sum of |K| |s|.
  };

  /** What a table shows of a measure. Its columns are u_NAME and q_NAME. */
  struct MeasureInfo
  {
    std::string name;                         ///< Of a-z, 0-9, '_' and '-'.
    std::string description;                  ///< One phrase, for the report.
    Reduction reduction = Reduction::maximum; ///< How the cells are combined.

    /** The order in h that theory predicts for the corrected start, from the degree. Optional. */
    std::function<double(unsigned int degree)> order = nullptr;

    /** Set if the values are derivatives of the error, which magnifies their round-off. */
    bool is_derivative = false;
    /** For the heads of LaTeX tables, with "@" for the field. Optional. */
    std::string symbol = std::string();
    /** The same in plain text, for the report. Optional. */
    std::string plain_symbol = std::string();
    /** Whether `Measures = all` has it. */
    bool is_default = true;
    /**
     * Set if it looks at other cells, as the filter and the estimate do. The mesh is then not
     * distributed.
     */
    bool needs_whole_mesh = false;
    /** The measure that it is divided by, if any. */
    std::string relative_to = std::string();
  };

  namespace internal
  {
    template <typename Number>
    using MeasureRule = std::function<std::vector<Number>(CellError<Number> &)>;

    struct Measure : MeasureInfo
    {
      template <typename Rule>
      Measure(const MeasureInfo &info, const Rule &rule)
        : MeasureInfo(info)
        , rules(rule, rule, rule)
      {}

      std::tuple<MeasureRule<double>, MeasureRule<DoubleDouble>, MeasureRule<Float100>> rules;
    };

    Registry<Measure> &measure_registry();

    /** Those of `Measures = all`. */
    std::vector<std::string> default_measures();
  } // namespace internal

  /**
   * Add a measure, which `Output/Measures` then selects by name. @p rule takes a CellError in any
   * working precision (`[](auto &error) { ... }`) and returns a vector of that cell's values; none
   * where the measure has no meaning. Runs may call it from several threads at once.
   */
  template <typename Rule>
  void register_measure(const MeasureInfo &info, const Rule &rule)
  {
    if (!info.relative_to.empty() && internal::measure_registry().find(info.relative_to) == nullptr)
      throw InputError("The measure '" + info.name + "' is relative to '" + info.relative_to +
                       "', which is not registered.");
    internal::measure_registry().add({info, rule});
  }
} // namespace SuperLDG
