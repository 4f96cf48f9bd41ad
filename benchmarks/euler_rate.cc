// One rate of Euler's equations in double, for k = 2 on a periodic square: ours, and a plain loop
// with sum factorization and the flux of Lax and Friedrichs. Prints names and seconds.

#include <superldg/program/back_ends/box_back_end.h>
#include <superldg/program/back_ends/factory.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <iostream>

#include "timing.h"

namespace ours = SuperLDG::internal;

constexpr int n_cells = 32, n_modes = 3, n_points = 5, n_unknowns = 4;

/** Density, two momenta and energy. */
using State = std::array<double, n_unknowns>;
/** By the mode in y, and then in x. */
using Cell = std::array<std::array<State, n_modes>, n_modes>;

void add(State &sum, const double factor, const State &term)
{
  for (int c = 0; c < n_unknowns; ++c)
    sum[c] += factor * term[c];
}

/** The flux across direction @p d, and the greatest speed there. */
std::pair<State, double> flux_of(const State &u, const int d)
{
  const double velocity = u[1 + d] / u[0];
  const double pressure = 0.4 * (u[3] - (u[1] * u[1] + u[2] * u[2]) / (2 * u[0]));
  State flux = {{u[1 + d], velocity * u[1], velocity * u[2], velocity * (u[3] + pressure)}};
  flux[1 + d] += pressure;
  return {flux, std::abs(velocity) + std::sqrt(1.4 * pressure / u[0])};
}

class PlainEuler
{
public:
  PlainEuler()
  {
    const dealii::QGauss<1> rule(n_points);
    for (int i = 0; i < n_modes; ++i)
    {
      const dealii::Polynomials::Legendre mode(i);
      ends[0][i] = mode.value(0.);
      ends[1][i] = mode.value(1.);
      for (int p = 0; p < n_points; ++p)
      {
        values[p][i] = mode.value(rule.point(p)[0]);
        tests[p][i] = rule.weight(p) * values[p][i];
        slopes[p][i] = rule.weight(p) * mode.derivative().value(rule.point(p)[0]);
      }
    }
  }

  /** For cells of width 1, row by row. */
  void find_rate(const std::vector<Cell> &u, std::vector<Cell> &rate) const
  {
    rate.assign(u.size(), Cell{});
    for (int y = 0; y < n_cells; ++y)
      for (int x = 0; x < n_cells; ++x)
      {
        const int own = y * n_cells + x;
        const int right = y * n_cells + (x + 1) % n_cells, top = (y + 1) % n_cells * n_cells + x;
        add_cell(u[own], rate[own]);
        add_face(0, u[own], u[right], rate[own], rate[right]);
        add_face(1, u[own], u[top], rate[own], rate[top]);
      }
  }

private:
  using Line = std::array<State, n_modes>;
  using Table = std::array<std::array<double, n_modes>, n_points>;

  void add_cell(const Cell &u, Cell &rate) const
  {
    for (int q = 0; q < n_points; ++q)
    {
      Line line{}, of_x{}, of_y{};
      for (int j = 0; j < n_modes; ++j)
        for (int i = 0; i < n_modes; ++i)
          add(line[i], values[q][j], u[j][i]);
      for (int p = 0; p < n_points; ++p)
      {
        const State state = value_at(p, line);
        const State flux_x = flux_of(state, 0).first, flux_y = flux_of(state, 1).first;
        for (int i = 0; i < n_modes; ++i)
        {
          add(of_x[i], slopes[p][i], flux_x);
          add(of_y[i], tests[p][i], flux_y);
        }
      }
      for (int j = 0; j < n_modes; ++j)
        for (int i = 0; i < n_modes; ++i)
        {
          add(rate[j][i], tests[q][j], of_x[i]);
          add(rate[j][i], slopes[q][j], of_y[i]);
        }
    }
  }

  void add_face(const int d, const Cell &lower, const Cell &upper, Cell &lower_rate,
                Cell &upper_rate) const
  {
    const auto entry = [d](auto &cell, const int along, const int across) -> auto &
    {
      return d == 0 ? cell[along][across] : cell[across][along];
    };
    Line left{}, right{}, moments{};
    for (int j = 0; j < n_modes; ++j)
      for (int i = 0; i < n_modes; ++i)
      {
        add(left[j], ends[1][i], entry(lower, j, i));
        add(right[j], ends[0][i], entry(upper, j, i));
      }
    for (int p = 0; p < n_points; ++p)
    {
      const State a = value_at(p, left), b = value_at(p, right);
      const auto [flux_a, speed_a] = flux_of(a, d);
      const auto [flux_b, speed_b] = flux_of(b, d);
      State trace;
      for (int c = 0; c < n_unknowns; ++c)
        trace[c] = (flux_a[c] + flux_b[c] - std::max(speed_a, speed_b) * (b[c] - a[c])) / 2;
      for (int j = 0; j < n_modes; ++j)
        add(moments[j], tests[p][j], trace);
    }
    for (int j = 0; j < n_modes; ++j)
      for (int i = 0; i < n_modes; ++i)
      {
        add(entry(lower_rate, j, i), -ends[1][i], moments[j]);
        add(entry(upper_rate, j, i), ends[0][i], moments[j]);
      }
  }

  State value_at(const int p, const Line &line) const
  {
    State state{};
    for (int i = 0; i < n_modes; ++i)
      add(state, values[p][i], line[i]);
    return state;
  }

  Table values, tests, slopes; ///< The last two hold the weights.
  std::array<std::array<double, n_modes>, 2> ends;
};

int main(int /*argc*/, char **argv)
{
  ours::Parameters parameters;
  parameters.read(argv[1]);
  parameters.set("Mesh/Cells", std::to_string(n_cells), "");
  const ours::Settings settings = ours::read_settings(parameters);
  const auto run = dynamic_cast<const ours::BoxBackEnd &>(*settings.back_end)
                     .solution_for<double>(settings, {"l2", n_modes - 1, n_cells});
  std::vector<double> rate;
  std::cout << "ours " << best_time(20, [&] { run->system.apply(run->u, {}, rate); }) << '\n';

  // The cost of the plain loop does not depend on the values.
  std::vector<Cell> u(n_cells * n_cells, Cell{}), plain_rate;
  for (Cell &cell : u)
  {
    cell[0][0] = {{1, 0.7, 0.65, 2.2}};
    cell[0][1] = {{0.01, 0.007, 0.0065, 0.005}};
  }
  const PlainEuler plain;
  std::cout << "plain " << best_time(20, [&] { plain.find_rate(u, plain_rate); }) << '\n';
  return std::isfinite(plain_rate[0][0][1][0]) ? 0 : 1;
}
