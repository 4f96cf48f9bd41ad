#pragma once

#include <superldg/base/registry.h>
#include <superldg/base/side.h>
#include <superldg/numerics/precision.h>

#include <functional>
#include <tuple>

namespace SuperLDG
{
  /**
   * The initial value on one cell, as an initial discretization sees it. Coefficients are those of
   * FE_DGQLegendre: products of sqrt(2i+1) P_i(2x-1) on the unit cell, with the x index fastest.
   */
  template <typename Number>
  class InitialCell
  {
  public:
    using value_type = Number; ///< The working precision.

    virtual ~InitialCell() = default;

    /** 1, 2 or 3. */
    virtual unsigned int dimension() const = 0;

    /** The polynomial degree k. */
    virtual unsigned int degree() const = 0;

    /** The size of the cell along an axis. */
    virtual Number width(unsigned int direction) const = 0;

    /** The end of the cell that gives the trace of u. */
    virtual Side trace_end(unsigned int direction) const = 0;

    /** The initial value on the tensor grid of these points of [0, 1], with x fastest. */
    virtual std::vector<Number> values(const std::vector<Number> &unit_points) = 0;

    /** The coefficients of the L2 projection. */
    virtual std::vector<Number> l2_projection() = 0;

    /** The coefficients of the Gauss-Radau projection that suits the flux. */
    virtual std::vector<Number> gauss_radau_projection() = 0;

    /** The same less the correction functions. Throws an InputError where those are not defined. */
    virtual std::vector<Number> corrected_projection() = 0;
  };

  namespace internal
  {
    template <typename Number>
    using InitialRule = std::function<std::vector<Number>(InitialCell<Number> &)>;

    struct InitialData
    {
      template <typename Rule>
      InitialData(std::string name, const Rule &rule)
        : name(std::move(name))
        , rules(rule, rule, rule)
      {}

      std::string name;
      std::tuple<InitialRule<double>, InitialRule<DoubleDouble>, InitialRule<Float100>> rules;
    };

    Registry<InitialData> &initial_data_registry();
  } // namespace internal

  /**
   * Add an initial discretization, which `Discretization/Initial data` then selects by @p name.
   * @p rule takes an InitialCell in any working precision (`[](auto &cell) { ... }`) and returns
   * the cell's coefficients. Runs may call it from several threads at once.
   */
  template <typename Rule>
  void register_initial_data(const std::string &name, const Rule &rule)
  {
    internal::initial_data_registry().add({name, rule});
  }
} // namespace SuperLDG
