#include <superldg/base/ranges.h>
#include <superldg/base/text.h>
#include <superldg/program/report/plot.h>
#include <superldg/program/report/report.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** Without the points outside the domain. */
    std::vector<std::pair<double, double>> curve_of(const std::vector<double> &x,
                                                    const std::vector<double> &values)
    {
      std::vector<std::pair<double, double>> points;
      for (std::size_t j = 0; j < x.size(); ++j)
        if (std::isfinite(values[j]))
          points.emplace_back(x[j], values[j]);
      return points;
    }

    Figure paths(const SolutionPicture &picture)
    {
      Plot plot{"Break points", {"x"}, {"time t"}, {}};
      for (unsigned int point = 0; point < picture.moving_points[0].size(); ++point)
      {
        Series &series =
          plot.series.emplace_back(Series{"", {}, point, Series::Line::solid, false});
        for (std::size_t i = 0; i < picture.times.size(); ++i)
          series.points.emplace_back(picture.moving_points[i][point], picture.times[i]);
      }
      return {"path.svg", "The paths of the ends and the interfaces.", plot.svg()};
    }

    /** Each mode shows the unknown that is largest in it. */
    std::vector<Figure> mode_figures(const SolutionPicture &picture)
    {
      constexpr std::size_t most_modes = 6;
      Plot plot{"Modes", {"x"}, {"real part"}, {}};
      std::vector<Figure> maps;
      for (unsigned int i = 0; i < std::min(picture.modes.size(), most_modes); ++i)
      {
        const auto &[growth_rate, frequency, values] = picture.modes[i];
        const auto size_of = [](const std::vector<double> &list) {
          return std::accumulate(list.begin(), list.end(), 0.,
                                 [](const double largest, const double value) {
                                   return std::fmax(largest, std::abs(value));
                                 });
        };
        const auto shown =
          std::max_element(values.begin(), values.end(),
                           [&](const auto &a, const auto &b) { return size_of(a) < size_of(b); });
        constexpr double visible_share = 1e-4;
        const double size = std::hypot(growth_rate, frequency);
        const std::string number = std::to_string(i + 1),
                          rate =
                            general(std::abs(growth_rate) > visible_share * size ? growth_rate : 0,
                                    4) +
                            (frequency > visible_share * size ? " + " + general(frequency, 4) + "i"
                                                              : "");
        const std::string label =
          number + (values.size() > 1 ? " in " + picture.names[shown - values.begin()] : "") +
          ": " + rate;
        if (picture.y.empty())
          plot.series.push_back(
            {label, curve_of(picture.x, *shown), i, Series::Line::solid, false});
        else
          maps.push_back(
            {"mode-" + number + ".svg",
             "The real part of mode " + number + ", with its eigenvalue.",
             ColorMap{{"Mode " + label, {"x"}, {"y"}, {}}, picture.x, picture.y, *shown, true}
               .svg()});
      }
      return plot.series.empty()
               ? maps
               : std::vector<Figure>{
                   {"modes.svg", "The leading modes, with their eigenvalues.", plot.svg()}};
    }

    Figure profiles(const SolutionPicture &picture, const std::size_t c)
    {
      constexpr std::size_t most_curves = 7;
      const std::string &name = picture.names[c];
      const std::size_t n = picture.times.size(), count = std::min(n, most_curves);
      Plot plot{name, {"x"}, {name}, {}};
      for (unsigned int curve = 0; curve < count; ++curve)
      {
        const std::size_t i = count == 1 ? 0 : curve * (n - 1) / (count - 1);
        Series &series = plot.series.emplace_back(
          Series{n == 1 && picture.times[0] == 0 ? "" : "t = " + general(picture.times[i], 4),
                 {},
                 curve,
                 Series::Line::solid,
                 false});
        series.points = curve_of(picture.x, picture.values[i * picture.names.size() + c]);
      }
      return {"profile-" + std::to_string(c + 1) + ".svg", "The solution " + name + " along x.",
              plot.svg()};
    }

    Figure color_map(const SolutionPicture &picture, const std::size_t c)
    {
      const std::string &name = picture.names[c];
      const std::size_t m = picture.names.size(), n = picture.times.size();
      const bool is_line = picture.y.empty();
      const double time = picture.times.back();
      const std::string title = is_line || time == 0 ? name : name + " at t = " + general(time, 4);
      const std::string upward = is_line ? "time t" : "y";
      ColorMap map{
        {title, {"x"}, {upward}, {}}, picture.x, is_line ? picture.times : picture.y, {}, !is_line};
      for (std::size_t i = is_line ? 0 : n - 1; i < n; ++i)
        map.values.insert(map.values.end(), picture.values[i * m + c].begin(),
                          picture.values[i * m + c].end());
      return {
        "map-" + std::to_string(c + 1) + ".svg",
        "The solution " + name +
          (is_line ? " in space and time." : " in the plane; in 3D, the middle one across z."),
        map.svg()};
    }
  } // namespace

  std::vector<Figure> solution_figures(const SolutionPicture &picture)
  {
    constexpr std::size_t times_for_a_map = 8;
    std::vector<Figure> figures;
    for (std::size_t c = 0; c < picture.names.size() && !picture.times.empty(); ++c)
    {
      if (picture.y.empty())
        figures.push_back(profiles(picture, c));
      if (!picture.y.empty() || picture.times.size() >= times_for_a_map)
        figures.push_back(color_map(picture, c));
    }
    if (picture.moving_points.size() > 1)
      figures.push_back(paths(picture));
    append_range(figures, mode_figures(picture));
    return figures;
  }

  std::vector<Figure> quantity_figure(const std::string &name,
                                      const std::vector<std::pair<double, double>> &against_time)
  {
    return quantity_figure(name, "time t", {{"", against_time}});
  }

  std::vector<Figure> quantity_figure(const std::string &name, const std::string &variable,
                                      const std::vector<Curve> &curves)
  {
    constexpr std::size_t most_markers = 20;
    constexpr double range_for_logarithms = 50;
    Plot plot{name, {variable}, {name}, {}};
    double least = HUGE_VAL, greatest = -HUGE_VAL;
    for (const Curve &curve : curves)
    {
      plot.series.push_back({curve.label, curve.points,
                             static_cast<unsigned int>(plot.series.size()), Series::Line::solid,
                             curve.points.size() <= most_markers});
      for (const auto &point : curve.points)
        std::tie(least, greatest) =
          std::pair(std::min(least, point.first), std::max(greatest, point.first));
    }
    if (!(least < greatest))
      return {};

    const bool is_in_time = variable == "time t";
    plot.x.logarithmic = !is_in_time && least > 0 && greatest > range_for_logarithms * least;
    return {{"quantity-" + name + ".svg",
             "The quantity " + name + " against " + (is_in_time ? "time" : variable) + ".",
             plot.svg()}};
  }

  std::vector<Figure>
  swept_profiles(const std::vector<std::pair<std::string, SolutionPicture>> &pictures)
  {
    constexpr std::size_t most_curves = 12;
    const std::size_t count = std::min(pictures.size(), most_curves);
    std::vector<Figure> figures;
    for (std::size_t c = 0; count > 0 && c < pictures[0].second.names.size(); ++c)
    {
      const std::string &name = pictures[0].second.names[c];
      Plot plot{name, {"x"}, {name}, {}};
      for (unsigned int curve = 0; curve < count; ++curve)
      {
        const auto &[label, picture] =
          pictures[count == 1 ? 0 : curve * (pictures.size() - 1) / (count - 1)];
        const std::vector<double> &values =
          picture.values[picture.values.size() - picture.names.size() + c];
        Series &series =
          plot.series.emplace_back(Series{label, {}, curve, Series::Line::solid, false});
        series.points = curve_of(picture.x, values);
      }
      figures.push_back({"profile-" + std::to_string(c + 1) + ".svg",
                         "The solution " + name + " along x, at the last time.", plot.svg()});
    }
    return figures;
  }
} // namespace SuperLDG::internal
