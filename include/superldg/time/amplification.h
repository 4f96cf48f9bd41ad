#pragma once

#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  /**
   * How much a growing system magnifies round-off. For one unknown, by the maximum principle, no
   * perturbation outgrows the solution that starts from 1 and has zero data; this class follows
   * that solution. Without that principle it starts from irregular cell means.
   */
  template <typename Number>
  class Amplification : private Evolution<Number>
  {
  public:
    /** The system must be fixed. */
    Amplification(const Evolution<Number> &system, std::size_t dofs_per_cell, double growth_rate,
                  bool has_maximum_principle);

    /** The largest magnification up to the time @p to. Collective. */
    double advance(const Number &from, const Number &to);

  private:
    void rate(const Number & /*time*/, const std::vector<Number> &u,
              const std::vector<Number> &data, std::vector<Number> &result,
              bool /*rough*/) const override
    {
      system.apply(u, data, result);
    }
    std::unique_ptr<Linearization<Number>> linearize(const Number &time,
                                                     const std::vector<Number> &u,
                                                     const std::vector<Number> &data) const override
    {
      return system.linearize(time, u, data);
    }
    bool is_fixed() const override { return true; }
    std::string place_of_largest(const std::vector<Number> &values,
                                 const double time) const override
    {
      return system.place_of_largest(values, time);
    }
    DataSample<Number> data(const Number & /*time*/) const override { return {}; }
    bool data_depend_on_time() const override { return false; }
    const Resolvent<Number> &resolvent() const override { return system.resolvent(); }
    const Communicator &communicator() const override { return system.communicator(); }
    std::size_t size() const override { return system.size(); }

    const Evolution<Number> &system;
    std::vector<Number> perturbation;
    std::unique_ptr<Integrator<Number>> integrator;
    double largest = 1;
  };
} // namespace SuperLDG::internal
