#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/report/analysis.h>
#include <superldg/program/report/plot.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Relative round-off, which must not set the scale of an axis. */
    constexpr double plotted_as_zero = 1e-12;

    /** The real or the imaginary part of the physical eigenvalue, against the wave number. */
    Plot wave_plot(const Analysis &analysis, const bool dispersion)
    {
      Plot plot{std::string(dispersion ? "Dispersion" : "Dissipation") +
                  ", k = " + std::to_string(analysis.degree),
                {"wave number times h"},
                {dispersion ? "frequency" : "rate of growth"},
                {{"scheme", {}, 0, Series::Line::solid, false},
                 {"equation", {}, 1, Series::Line::dashed, false}}};
      double size = 0;
      for (const Analysis::Wave &wave : analysis.waves)
        size = std::max(size, std::abs(wave.discrete));
      const auto part = [&](const std::complex<double> &value) {
        const double x = dispersion ? -value.imag() : value.real();
        return std::abs(x) < plotted_as_zero * size ? 0 : x;
      };
      for (const auto &[number, discrete, exact] : analysis.waves)
      {
        plot.series[0].points.emplace_back(number, part(discrete));
        plot.series[1].points.emplace_back(number, part(exact));
      }
      return plot;
    }

    Plot spectrum_plot(const Analysis &analysis)
    {
      Plot plot{"Spectrum, k = " + std::to_string(analysis.degree),
                {"real part"},
                {"imaginary part"},
                {{"eigenvalues", {}, 0, Series::Line::none}}};
      const auto rounded = [&](const double x) {
        return std::abs(x) < plotted_as_zero * analysis.spectral_radius ? 0 : x;
      };
      for (const std::complex<double> &value : analysis.spectrum)
        plot.series[0].points.emplace_back(rounded(value.real()), rounded(value.imag()));
      return plot;
    }

    Plot error_plot(const Analysis &analysis)
    {
      const LeadingError &error = *analysis.leading_error;
      Plot plot{"Leading error, k = " + std::to_string(analysis.degree),
                {"place in the cell"},
                {"error, scaled"},
                {{"error", error.shape, 0, Series::Line::solid, false},
                 {"superconvergent", {}, 1, Series::Line::none}}};
      for (const double point : error.points)
        plot.series[1].points.emplace_back(point, 0);
      return plot;
    }

    /** The points, their orders, and the orders elsewhere, at the nodes and in cell averages. */
    std::vector<std::string> findings_of(const Analysis &analysis)
    {
      if (!analysis.leading_error)
        return std::vector<std::string>(5);
      const LeadingError &error = *analysis.leading_error;
      std::vector<std::string> points, orders;
      for (std::size_t i = 0; i < error.points.size(); ++i)
      {
        points.push_back(general(std::round(error.points[i] * 1e8) / 1e8 + 0., 8));
        orders.push_back(fixed(error.orders[i], 1));
      }
      const auto text = [](const std::optional<double> &order) {
        return order && std::isfinite(*order) ? fixed(*order, 1) : "";
      };
      return {join(points, " "), join(orders, " "), text(error.order), text(error.order_at_nodes),
              text(error.order_of_average)};
    }

    std::string findings_text(const Analysis &analysis)
    {
      const std::vector<std::string> found = findings_of(analysis);
      if (!analysis.leading_error)
        return "";
      if (!analysis.leading_error->tells_superconvergence)
        return "k = " + std::to_string(analysis.degree) + ": order " + found[2] +
               ". In the space P, what superconverges along an axis does not for a slanted wave.\n";
      const std::string at_nodes = found[3].empty() ? "" : found[3] + " at the nodes, ";
      const std::string orders =
        "order " + found[2] + ", " + at_nodes + found[4] + " in cell averages. ";
      const std::string points = found[0].empty() ? "No point superconverges."
                                                  : "Orders " + found[1] + " at " + found[0] + ".";
      return wrap("k = " + std::to_string(analysis.degree) + ": " + orders + points, 100,
                  "       ") +
             "\n";
    }
  } // namespace

  std::string write_analysis(const std::vector<Analysis> &analyses,
                             const std::filesystem::path &directory)
  {
    std::vector<std::vector<std::string>> rows = {{"degree", "spectral_radius"}};
    for (const auto &step : analyses.front().stable_steps)
      rows[0].push_back("step_" + step.first);
    rows[0].emplace_back("eigenvalue_order");
    for (const Analysis &analysis : analyses)
    {
      rows.push_back({std::to_string(analysis.degree), general(analysis.spectral_radius, 6)});
      for (const auto &step : analysis.stable_steps)
        rows.back().push_back(std::isfinite(step.second) ? general(step.second, 4) : "");
      rows.back().push_back(analysis.eigenvalue_order ? fixed(*analysis.eigenvalue_order, 2) : "");
      const std::string suffix = "-k" + rows.back()[0] + ".svg";
      if (analysis.leading_error && analysis.leading_error->tells_superconvergence)
        replace_file(directory / ("leading-error" + suffix), error_plot(analysis).svg());
      replace_file(directory / ("spectrum" + suffix), spectrum_plot(analysis).svg());
      replace_file(directory / ("dispersion" + suffix), wave_plot(analysis, true).svg());
      replace_file(directory / ("dissipation" + suffix), wave_plot(analysis, false).svg());
    }

    std::string csv, screen = "Fourier analysis on periodic cells of width 1\n\n";
    for (std::size_t line = 0; line < rows.size(); ++line)
    {
      const std::vector<std::string> &row = rows[line];
      csv +=
        join(row, ",") + "," +
        (line == 0 ? "superconvergent_points,point_orders,plain_order,node_order,cell_average_order"
                   : join(findings_of(analyses[line - 1]), ",")) +
        "\n";
      for (std::size_t i = 0; i < row.size(); ++i)
        screen += right_aligned(row[i], std::max<std::size_t>(rows[0][i].size(), i == 0 ? 0 : 10) +
                                          (i == 0 ? 0 : 2));
      screen += "\n";
    }
    replace_file(directory / "analysis.csv", csv);
    screen += "\nThe error of the physical mode, on a cell from -1 to 1\n\n";
    for (const Analysis &analysis : analyses)
      screen += findings_text(analysis);
    return screen;
  }
} // namespace SuperLDG::internal
