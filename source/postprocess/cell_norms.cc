#include <superldg/base/by_dimension.h>
#include <superldg/numerics/precision.h>
#include <superldg/postprocess/cell_norms.h>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The integral over [0, 1] of the modulus of the parabola through three equally spaced values.
     */
    double modulus_of_parabola(const double left, const double middle, const double right)
    {
      const double a = 2 * (left - 2 * middle + right); // of a x^2 + b x + left
      const double b = right - left - a;
      const double discriminant = b * b - 4 * a * left;
      const auto primitive = [&](const double x) { return x * (left + x * (b / 2 + x * a / 3)); };
      if (!(discriminant > 0))
        return std::abs(primitive(1));
      const double q = -(b + std::copysign(std::sqrt(discriminant), b)) / 2;
      const auto [first, second] =
        std::minmax({std::clamp(a == 0 ? 1 : q / a, 0., 1.), std::clamp(left / q, 0., 1.)});
      return std::abs(primitive(first)) + std::abs(primitive(second) - primitive(first)) +
             std::abs(primitive(1) - primitive(second));
    }
  } // namespace

  CellNorms::CellNorms(const unsigned int dim, const unsigned int degree, Function new_function,
                       const std::vector<double> &special_points)
    : dim(dim)
    , function(std::move(new_function))
  {
    SUPERLDG_ASSERT(dim >= 1 && dim <= 3, "invalid dimension");
    // Panels of four equal parts, which crowd towards the ends as the zeros of a polynomial do
    const unsigned int n_panels = by_dimension<unsigned int>(dim, 8, 4, 3) * (degree + 1);
    std::vector<double> ends = special_points, line = {0};
    for (unsigned int i = 0; i <= n_panels; ++i)
      ends.push_back(std::pow(std::sin(M_PI / 2 * i / n_panels), 2));
    std::sort(ends.begin(), ends.end());
    for (std::size_t i = 1; i < ends.size(); ++i)
      for (unsigned int part = 1; part <= 4 && ends[i] > ends[i - 1]; ++part)
        line.push_back(ends[i] - (ends[i] - ends[i - 1]) * (4 - part) / 4);
    for (unsigned int d = 0; d < 3; ++d)
      grid[d] = d < dim ? line : std::vector<double>{0};
    values = function(grid);
    size = max_norm(values);
    for (double &value : values)
      value /= size > 0 ? size : 1;
  }

  double CellNorms::integral(const bool of_square, const std::size_t stride) const
  {
    const std::vector<double> &x = grid[0];
    std::vector<double> level = values, next;
    for (double &value : level)
      value *= of_square ? value : 1;
    for (unsigned int d = 0; d < dim; ++d, level.swap(next))
    {
      next.assign(level.size() / x.size(), 0);
      for (std::size_t line = 0; line < next.size(); ++line)
        for (std::size_t i = 0; i + 1 < x.size(); i += 2 * stride)
        {
          const double *const f = &level[line * x.size() + i];
          const double by_simpson = (f[0] + 4 * f[stride] + f[2 * stride]) / 6;
          const bool takes_modulus = d == 0 && !of_square;
          const double mean =
            takes_modulus ? modulus_of_parabola(f[0], f[stride], f[2 * stride]) : by_simpson;
          next[line] += (x[i + 2 * stride] - x[i]) * mean;
        }
    }
    return size * (of_square ? std::sqrt(level[0]) : level[0]);
  }

  CellNorms::Value CellNorms::by_halving(const bool of_square) const
  {
    // The error falls 16 times with each halving, or 4 times across a kink.
    const double fine = integral(of_square, 1);
    return {fine, std::abs(fine - integral(of_square, 2)) / 3};
  }

  CellNorms::Value CellNorms::maximum() const
  {
    constexpr unsigned int n_zooms = 5, n_parts = 6;
    const std::vector<double> &x = grid[0];
    const auto by_modulus = [](const double a, const double b) {
      return std::abs(a) < std::abs(b);
    };
    std::size_t best = std::max_element(values.begin(), values.end(), by_modulus) - values.begin();
    Points points = grid;
    Value result{size, 0};
    for (unsigned int zoom = 0; zoom < n_zooms; ++zoom)
    {
      for (unsigned int d = 0; d < dim; ++d)
      {
        const std::size_t i = best % points[d].size();
        best /= points[d].size();
        const double lower = points[d][i - std::min<std::size_t>(i, 1)];
        const double upper = points[d][std::min(i + 1, points[d].size() - 1)];
        points[d].resize(n_parts + 1);
        for (unsigned int j = 0; j <= n_parts; ++j)
          points[d][j] = lower + (upper - lower) * j / n_parts;
      }
      const std::vector<double> near = function(points);
      best = std::max_element(near.begin(), near.end(), by_modulus) - near.begin();
      result.value = std::max(result.value, std::abs(near[best]));
    }

    // Another peak may top this one between its samples, by no more than its parabolas show.
    constexpr double least_rival = 0.9, highest_rival = 1.1; // relative to the largest sample
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      double peak = std::abs(values[i]);
      for (std::size_t d = 0, stride = 1; d < dim && peak > least_rival; ++d, stride *= x.size())
        if (const std::size_t j = i / stride % x.size(); j > 0 && j + 1 < x.size())
        {
          const double rise =
            (std::abs(values[i]) - std::abs(values[i - stride])) / (x[j] - x[j - 1]);
          const double fall =
            (std::abs(values[i]) - std::abs(values[i + stride])) / (x[j + 1] - x[j]);
          const double curvature = (rise + fall) / (x[j + 1] - x[j - 1]);
          const double slope = rise - curvature * (x[j] - x[j - 1]);
          peak += rise > 0 && fall > 0 ? slope * slope / (4 * curvature) : 0;
        }
      result.error = std::max(result.error, std::min(peak, highest_rival) * size - result.value);
    }
    return result;
  }
} // namespace SuperLDG::internal
