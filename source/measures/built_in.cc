#include <superldg/measures/measure.h>

namespace SuperLDG::internal
{
  namespace
  {
    double optimal(const unsigned int k)
    {
      return k + 1;
    }
    double one_higher(const unsigned int k)
    {
      return k + 2;
    }
    double doubled(const unsigned int k)
    {
      return 2 * k + 1;
    }

    template <typename Number>
    std::vector<Number> if_defined(const std::optional<Number> &value)
    {
      return value ? std::vector<Number>{*value} : std::vector<Number>();
    }

    Registry<Measure> built_in_measures()
    {
      const auto at_nodes = [](auto &error) { return error.at_nodes(); };
      const auto mean = [](auto &error) { return std::vector{error.mean()}; };
      Registry<Measure> list;
      list.add({{"l2", "L2 norm of the error", Reduction::l2_norm, optimal},
                [](auto &error) { return std::vector{error.root_mean_square()}; }});
      list.add({{"projection", "L2 distance to the Gauss-Radau projection", Reduction::l2_norm,
                 one_higher},
                [](auto &error) { return std::vector{error.distance_to_projection()}; }});
      list.add(
        {{"interpolant", "L2 distance to the corrected interpolant", Reduction::l2_norm, doubled},
         [](auto &error) { return if_defined(error.distance_to_interpolant()); }});
      list.add(
        {{"radau", "largest error at the interior Radau points", Reduction::maximum, one_higher},
         [](auto &error) { return error.at_radau_points(); }});
      list.add({{"dx_radau", "largest error of the derivative at the opposite Radau points",
                 Reduction::maximum, one_higher, true},
                [](auto &error) { return error.slopes_at_radau_points(); }});
      list.add({{"node_max", "largest error of the numerical trace at the nodes",
                 Reduction::maximum, doubled},
                at_nodes});
      list.add({{"node_rms", "root mean square error of the numerical trace at the nodes",
                 Reduction::root_mean_square, doubled},
                at_nodes});
      list.add({{"cell_average", "root mean square error of the cell averages",
                 Reduction::root_mean_square, doubled},
                mean});
      list.add({{"domain_average", "error of the average over the domain",
                 Reduction::domain_average, doubled},
                mean});
      return list;
    }
  } // namespace

  Registry<Measure> &measure_registry()
  {
    static Registry<Measure> registry = built_in_measures();
    return registry;
  }
} // namespace SuperLDG::internal
