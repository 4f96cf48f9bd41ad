#pragma once

#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  /**
   * How much a negative reaction magnifies round-off. By the maximum principle, no perturbation
   * outgrows the solution that starts from 1 and has zero data; this class follows that solution.
   */
  template <typename Number>
  class Amplification : private Evolution<Number>
  {
  public:
    /** @p growth_rate bounds -c. */
    Amplification(const Evolution<Number> &system, std::size_t dofs_per_cell, double growth_rate);

    /** The largest magnification up to the time @p to. Collective. */
    double advance(const Number &from, const Number &to);

  private:
    void apply(const std::vector<Number> &u, const std::vector<Number> &data,
               std::vector<Number> &rate) const override
    {
      system.apply(u, data, rate);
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
