#include <superldg/base/text.h>
#include <superldg/program/report/plot.h>
#include <superldg/program/report/report.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <sstream>

namespace SuperLDG::internal
{
  namespace
  {
    /** A range below this share of its values is round-off. */
    constexpr double flat_range = 1e-13;

    constexpr double width = 800, height = 460, left = 84, right = 580, top = 44, bottom = 404;

    /** Okabe and Ito's colors, which color-blind readers can tell apart, and two more. */
    constexpr std::array<const char *, 9> colors = {{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                     "#e69f00", "#000000", "#56b4e9", "#882255",
                                                     "#999933"}};

    /** Paths around the current point. */
    constexpr std::array<const char *, 5> markers = {{"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0",
                                                      "m-3.5 -3.5h7v7h-7z", "m0 -5l4.5 8h-9z",
                                                      "m0 -5l5 5l-5 5l-5 -5z", "m0 5l4.5 -8h-9z"}};

    /** Maps the values of an axis to pixels. */
    class Scale
    {
    public:
      Scale(const Axis &axis, const std::vector<double> &values, const double from, const double to)
        : logarithmic(axis.logarithmic)
        , from(from)
        , to(to)
      {
        low = transformed(*std::min_element(values.begin(), values.end()));
        high = transformed(*std::max_element(values.begin(), values.end()));
        constexpr double share_of_range = 0.06, to_reach_a_decade = 0.55;
        double margin = share_of_range * (high - low);
        if (logarithmic && high - low < 1 && axis.ticks.empty())
          margin = to_reach_a_decade;
        else if (!(margin > flat_range * std::abs(high)))
          margin = logarithmic || high == 0 ? 0.5 : std::abs(high) / 2;
        low -= margin;
        high += margin;
        for (const auto &[position, text] : axis.ticks)
          if (ticks.empty() ||
              std::abs((*this)(position) - (*this)(ticks.back().first)) >
                4. * static_cast<double>(text.size() + ticks.back().second.size()) + 4)
            ticks.emplace_back(position, escape_xml(text));
        if (ticks.empty())
          choose_ticks();
      }

      double operator()(const double value) const
      {
        return from + (to - from) * (transformed(value) - low) / (high - low);
      }

      std::vector<std::pair<double, std::string>> ticks; ///< The text is markup.

    private:
      double transformed(const double value) const
      {
        return logarithmic ? std::log10(value) : value;
      }

      void choose_ticks()
      {
        const double wanted = std::max((high - low) / 8, logarithmic ? 1. : 0.);
        const double unit = std::pow(10., std::floor(std::log10(wanted)));
        double step = 10 * unit;
        for (const int multiple : {5, 2, 1})
          if (wanted <= multiple * unit)
            step = multiple * unit;
        const int digits = std::clamp(
          static_cast<int>(std::log10(std::max(std::abs(low), std::abs(high)) / step)) + 2, 6, 16);
        for (long i = std::lround(std::ceil(low / step)); static_cast<double>(i) * step <= high;
             ++i)
        {
          const double position = static_cast<double>(i) * step;
          if (logarithmic)
            ticks.emplace_back(std::pow(10., position), R"(10<tspan dy="-6" font-size="10">)" +
                                                          std::to_string(std::lround(position)) +
                                                          "</tspan>");
          else
            ticks.emplace_back(position, general(position, digits));
        }
      }

      bool logarithmic;
      double from, to, low, high;
    };

    std::string at(const double x, const double y)
    {
      return fixed(x, 1) + " " + fixed(y, 1);
    }

    std::string text_at(const double x, const double y, const std::string &anchor,
                        const std::string &markup, const std::string &attributes = "")
    {
      return "<text x=\"" + fixed(x, 1) + "\" y=\"" + fixed(y, 1) + "\" text-anchor=\"" + anchor +
             "\"" + attributes + ">" + markup + "</text>\n";
    }

    std::string path(const std::string &data, const std::string &stroke,
                     const std::string &attributes = R"( fill="none")")
    {
      return "<path d=\"" + data + "\" stroke=\"" + stroke + "\"" + attributes + "/>\n";
    }

    std::string draw(const Series &series, const std::vector<std::string> &line,
                     const std::vector<std::string> &marked)
    {
      const std::string color =
        series.reference.empty() ? colors[series.style % colors.size()] : "#777777";
      std::string svg, marks;
      if (series.line != Series::Line::none && line.size() > 1)
        svg += path("M" + join(line, "L"), color,
                    std::string(R"( fill="none" stroke-width="1.5")") +
                      (series.line == Series::Line::dashed ? R"( stroke-dasharray="6 4")" : ""));
      for (const std::string &point : marked)
        marks += "M" + point + markers[series.style % markers.size()];
      if (series.markers && !marks.empty())
        svg += path(marks, color,
                    " fill=\"" + (series.line == Series::Line::dashed ? "white" : color) + "\"");
      return svg;
    }

    std::string draw_axes(const Plot &plot, const Scale &x, const Scale &y)
    {
      std::string svg;
      for (const auto &[position, markup] : x.ticks)
        svg += path("M" + at(x(position), top) + "V" + fixed(bottom, 1), "#e4e4e4") +
               text_at(x(position), bottom + 20, "middle", markup);
      for (const auto &[position, markup] : y.ticks)
        svg += path("M" + at(left, y(position)) + "H" + fixed(right, 1),
                    position == 0 ? "#888888" : "#e4e4e4") +
               text_at(left - 6, y(position) + 4, "end", markup);
      svg += path("M" + at(left, top) + "H" + fixed(right, 1) + "V" + fixed(bottom, 1) + "H" +
                    fixed(left, 1) + "z",
                  "#444444");
      svg += text_at(left, top - 16, "start", escape_xml(plot.title),
                     R"( font-size="15" font-weight="bold")");
      svg += text_at((left + right) / 2, bottom + 44, "middle", escape_xml(plot.x.label));
      return svg + text_at(-(top + bottom) / 2, 18, "middle", escape_xml(plot.y.label),
                           R"svg( transform="rotate(-90)")svg");
    }

    std::string opening(const std::string &title)
    {
      std::ostringstream out;
      out
        << R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" font-family="sans-serif" font-size="13" width=")"
        << width << R"(" height=")" << height << R"(" viewBox="0 0 )" << width << ' ' << height
        << "\">\n<title>" << escape_xml(title) << "</title>\n"
        << R"(<rect width="100%" height="100%" fill="white"/>)" << '\n';
      return out.str();
    }

    /** From dark blue through green to yellow, with rising lightness. */
    std::string color_at(const double fraction)
    {
      constexpr std::array<std::array<double, 3>, 4> stops = {
        {{{45, 20, 95}}, {{45, 110, 145}}, {{60, 185, 120}}, {{250, 230, 60}}}};
      const double position = fraction * (stops.size() - 1);
      const std::size_t i = std::min(static_cast<std::size_t>(position), stops.size() - 2);
      std::vector<std::string> parts;
      for (std::size_t c = 0; c < 3; ++c)
        parts.push_back(fixed(
          stops[i][c] + (position - static_cast<double>(i)) * (stops[i + 1][c] - stops[i][c]), 0));
      return "rgb(" + join(parts, ",") + ")";
    }

    std::string rectangle(const double x0, const double y0, const double x1, const double y1)
    {
      return "M" + at(x0, y0) + "H" + fixed(x1, 1) + "V" + fixed(y1, 1) + "H" + fixed(x0, 1) + "z";
    }
  } // namespace

  std::string ColorMap::svg() const
  {
    constexpr int n_levels = 32;
    const double per_x = (x.back() - x.front()) / (right - left);
    const double per_y = (y.back() - y.front()) / (bottom - top);
    // A plane keeps its shape, unless that would leave a thin strip.
    constexpr double most_widening = 5;
    const double per_pixel = std::max(per_x, per_y);
    const bool keeps_shape = is_plane && per_pixel < most_widening * std::min(per_x, per_y);
    const auto range_of = [&](const std::vector<double> &points, const double pixels) {
      const double middle = (points.front() + points.back()) / 2, half = per_pixel * pixels / 2;
      return keeps_shape ? std::vector{middle - half, middle + half} : points;
    };
    const Scale x_scale(frame.x, range_of(x, right - left), left, right),
      y_scale(frame.y, range_of(y, bottom - top), bottom, top);
    const auto extreme = [&](const auto &choose) {
      return std::accumulate(values.begin(), values.end(), std::nan(""), choose);
    };
    const double least = extreme([](const double a, const double b) { return std::fmin(a, b); });
    const double range =
      extreme([](const double a, const double b) { return std::fmax(a, b); }) - least;
    const auto level_of = [&](const std::size_t i) {
      if (std::isnan(values[i]))
        return n_levels;
      return range > 0
               ? std::min(static_cast<int>((values[i] - least) / range * n_levels), n_levels - 1)
               : 0;
    };
    // Each sample has the area half way to its neighbors.
    const auto edge = [](const std::vector<double> &points, const std::size_t i) {
      return (points[std::max<std::size_t>(i, 1) - 1] + points[std::min(i, points.size() - 1)]) / 2;
    };

    std::array<std::string, n_levels + 1> areas; // the last is outside the domain
    for (std::size_t row = 0; row < y.size(); ++row)
      for (std::size_t first = 0, end = 1; first < x.size(); ++end)
        if (const int level = level_of(row * x.size() + first);
            end == x.size() || level_of(row * x.size() + end) != level)
        {
          areas[level] += rectangle(x_scale(edge(x, first)), y_scale(edge(y, row)),
                                    x_scale(edge(x, end)), y_scale(edge(y, row + 1)));
          first = end;
        }

    std::string text = opening(frame.title) + draw_axes(frame, x_scale, y_scale);
    const auto height_of = [](const int level) {
      return bottom + (top - bottom) * level / n_levels;
    };
    for (int level = 0; level < n_levels; ++level)
    {
      const std::string color = color_at(level / (n_levels - 1.));
      text += path(areas[level] +
                     rectangle(right + 20, height_of(level), right + 44, height_of(level + 1)),
                   color, R"( stroke-width="0.5" fill=")" + color + "\"");
    }
    for (int level = 0; level <= n_levels; level += n_levels / 4)
      text += text_at(right + 50, height_of(level) + 4, "start",
                      general(least + range * level / n_levels, 4));
    return text + "</svg>\n";
  }

  std::string Plot::svg() const
  {
    std::vector<double> xs, ys;
    for (const Series &one : series)
      for (const auto &[point_x, point_y] : one.points)
      {
        xs.push_back(point_x);
        ys.push_back(point_y);
      }
    const Scale x_scale(x, xs, left, right), y_scale(y, ys, bottom, top);

    std::ostringstream out;
    out << opening(title) << draw_axes(*this, x_scale, y_scale);
    double legend_y = top + 8;
    for (const Series &one : series)
    {
      std::vector<std::string> points;
      for (const auto &[point_x, point_y] : one.points)
        points.push_back(at(x_scale(point_x), y_scale(point_y)));
      out << draw(one, points, points);
      if (!one.reference.empty())
        out << text_at(x_scale(one.points.back().first) + 5, y_scale(one.points.back().second) + 6,
                       "start", escape_xml(one.reference), R"( fill="#555555")");
      if (one.label.empty() || points.empty())
        continue;
      out << draw(one, {at(right + 12, legend_y), at(right + 42, legend_y)},
                  {at(right + 27, legend_y)})
          << text_at(right + 48, legend_y + 4, "start", escape_xml(one.label),
                     R"( font-size="12")");
      legend_y += 22;
    }
    out << "</svg>\n";
    return out.str();
  }
} // namespace SuperLDG::internal
