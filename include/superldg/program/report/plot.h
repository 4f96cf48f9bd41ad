#pragma once

#include <string>
#include <vector>

namespace SuperLDG::internal
{
  struct Series
  {
    enum class Line
    {
      solid,
      dashed,
      none
    };

    std::string label; ///< Empty for none in the legend.
    std::vector<std::pair<double, double>> points;
    unsigned int style = 0; ///< Chooses the color and the marker.
    Line line = Line::solid;
    bool markers = true;

    /** Makes it a grey reference line, with this text at its end. */
    std::string reference = std::string();
  };

  struct Axis
  {
    std::string label;
    bool logarithmic = false;

    /** Positions with their text. If there are none, they are chosen. */
    std::vector<std::pair<double, std::string>> ticks = {};
  };

  struct Plot
  {
    std::string title;
    Axis x;
    Axis y;
    std::vector<Series> series;

    /** Needs at least one point. */
    std::string svg() const;
  };

  /** A function on an even grid, as colors. */
  struct ColorMap
  {
    Plot frame; ///< Without series.
    std::vector<double> x, y;
    std::vector<double> values; ///< With x fastest; not a number outside the domain.

    std::string svg() const;
    bool is_plane; ///< Whether both axes are lengths.
  };
} // namespace SuperLDG::internal
