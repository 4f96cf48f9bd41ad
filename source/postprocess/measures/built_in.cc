#include <superldg/postprocess/measures/measure.h>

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

    /** One that is computed only if it is asked for by name. */
    MeasureInfo on_request(MeasureInfo info, const bool needs_whole_mesh = false,
                           const std::string &relative_to = "")
    {
      info.is_default = false;
      info.needs_whole_mesh = needs_whole_mesh;
      info.relative_to = relative_to;
      return info;
    }

    void add_measures_of_the_paper(Registry<Measure> &list)
    {
      const auto at_nodes = [](auto &error) { return error.at_nodes(); };
      const auto mean = [](auto &error) { return std::vector{error.mean()}; };
      list.add({{"l2", "L2 norm of the error", Reduction::l2_norm, optimal, false,
                 R"(\|@-@_h\|_{L^2})", "‖@ − @ₕ‖"},
                [](auto &error) { return std::vector{error.root_mean_square()}; }});
      list.add({{"projection", "L2 distance to the scheme's projection", Reduction::l2_norm,
                 one_higher, false, R"(\|P@-@_h\|_{L^2})", "‖P@ − @ₕ‖"},
                [](auto &error) { return std::vector{error.distance_to_projection()}; }});
      list.add({{"interpolant", "L2 distance to the corrected interpolant", Reduction::l2_norm,
                 doubled, false, R"(\|@_I-@_h\|_{L^2})", "‖I@ − @ₕ‖"},
                [](auto &error) { return if_defined(error.distance_to_interpolant()); }});
      list.add({{"radau", "largest error at the interior Radau points", Reduction::maximum,
                 one_higher, false, R"(\max_{R}|@-@_h|)", "max |@ − @ₕ| at R"},
                [](auto &error) { return error.at_radau_points(); }});
      list.add(
        {{"dx_radau", "largest error of the derivative at the opposite Radau points",
          Reduction::maximum, one_higher, true, R"(\max_{R'}|(@-@_h)'|)", "max |(@ − @ₕ)′| at R′"},
         [](auto &error) { return error.slopes_at_radau_points(); }});
      list.add({{"node_max", "largest error of the numerical trace at the nodes",
                 Reduction::maximum, doubled, false, R"(\max_j|@-\hat{@}_h|)", "max |@ − @̂ₕ|"},
                at_nodes});
      list.add(
        {{"node_rms", "root mean square error of the numerical trace at the nodes",
          Reduction::root_mean_square, doubled, false, R"(\|@-\hat{@}_h\|_{*})", "rms (@ − @̂ₕ)"},
         at_nodes});
      list.add({{"cell_average", "root mean square error of the cell averages",
                 Reduction::root_mean_square, doubled, false, R"(\|\bar{@}-\bar{@}_h\|_{c})",
                 "rms (@̄ − @̄ₕ)"},
                mean});
      list.add(
        {{"domain_average", "error of the average over the domain", Reduction::domain_average,
          doubled, false, R"(|\bar{@}-\bar{@}_h|_{\Omega})", "|mean (@ − @ₕ)|"},
         mean});
    }

    Registry<Measure> built_in_measures()
    {
      Registry<Measure> list;
      add_measures_of_the_paper(list);
      const auto estimate = [](auto &error) { return if_defined(error.estimate()); };
      list.add_replaceable({on_request({"l1", "L1 norm of the error", Reduction::l1_norm, optimal,
                                        false, R"(\|@-@_h\|_{L^1})", "‖@ − @ₕ‖₁"}),
                            [](auto &error) { return if_defined(error.mean_modulus()); }});
      list.add_replaceable({on_request({"max", "maximum norm of the error", Reduction::maximum,
                                        optimal, false, R"(\|@-@_h\|_{L^\infty})", "‖@ − @ₕ‖∞"}),
                            [](auto &error) { return if_defined(error.maximum()); }});
      list.add_replaceable(
        {on_request({"filtered_l2", "L2 norm of the error after the SIAC filter",
                     Reduction::l2_norm, doubled, false, R"(\|@-@_h^\star\|_{L^2})", "‖@ − @ₕ*‖"},
                    true),
         [](auto &error) { return if_defined(error.filtered_root_mean_square()); }});
      list.add_replaceable(
        {on_request({"filtered_max", "maximum norm of the error after the SIAC filter",
                     Reduction::maximum, doubled, false, R"(\|@-@_h^\star\|_{L^\infty})",
                     "‖@ − @ₕ*‖∞"},
                    true),
         [](auto &error) { return if_defined(error.maximum(true)); }});
      list.add_replaceable(
        {on_request({"filtered_dx_l2", "L2 norm of the error of the slope after the SIAC filter",
                     Reduction::l2_norm, doubled, true, R"(\|(@-@_h^\star)_x\|_{L^2})",
                     "‖(@ − @ₕ*)′‖"},
                    true),
         [](auto &error) { return if_defined(error.filtered_slope(false)); }});
      list.add_replaceable(
        {on_request({"filtered_dx_max",
                     "maximum norm of the error of the slope after the SIAC filter",
                     Reduction::maximum, doubled, true, R"(\|(@-@_h^\star)_x\|_{L^\infty})",
                     "‖(@ − @ₕ*)′‖∞"},
                    true),
         [](auto &error) { return if_defined(error.filtered_slope(true)); }});
      list.add_replaceable(
        {on_request({"estimate", "estimate of the L2 error, without the exact solution",
                     Reduction::l2_norm, optimal, false, R"(\eta(@_h))", "η(@ₕ)"},
                    true),
         estimate});
      list.add_replaceable(
        {on_request({"effectivity", "that estimate over the L2 error", Reduction::l2_norm, nullptr,
                     false, R"(\eta(@_h)/\|@-@_h\|)", "η(@ₕ) / ‖@ − @ₕ‖"},
                    true, "l2"),
         estimate});
      return list;
    }
  } // namespace

  Registry<Measure> &measure_registry()
  {
    static Registry<Measure> registry = built_in_measures();
    return registry;
  }

  std::vector<std::string> default_measures()
  {
    std::vector<std::string> names;
    for (const std::string &name : measure_registry().names())
      if (measure_registry().find(name)->is_default)
        names.push_back(name);
    return names;
  }
} // namespace SuperLDG::internal
