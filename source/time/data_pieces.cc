#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/data_pieces.h>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t max_pieces = 100'000;

    /** cos(pi j / n) for j < 2n. */
    template <typename Number>
    const std::vector<Number> &cosines()
    {
      static const std::vector<Number> table = [] {
        std::vector<Number> values;
        for (unsigned int j = 0; j < 2 * max_data_degree<Number>; ++j)
          values.push_back(narrow<Number>(cos(acos(Float100(-1)) * j / max_data_degree<Number>)));
        return values;
      }();
      return table;
    }

    /** Interpolate at the Chebyshev-Lobatto points. Returns the round-off of each entry. */
    template <typename Number>
    std::vector<double> interpolate(const Evolution<Number> &system, DataPiece<Number> &piece)
    {
      constexpr unsigned int n = max_data_degree<Number>;
      std::vector<double> noise;
      piece.coefficients.resize(n + 1);
      for (unsigned int j = 0; j <= n; ++j)
      {
        const DataSample<Number> sample =
          system.data(piece.begin + piece.length * (cosines<Number>()[j] + 1) / 2);
        noise.resize(sample.noise.size());
        for (std::size_t i = 0; i < noise.size(); ++i)
          noise[i] = std::max(noise[i], sample.noise[i]);
        for (unsigned int m = 0; m <= n; ++m)
        {
          piece.coefficients[m].resize(noise.size(), Number(0));
          const double halves = (j % n == 0 ? 0.5 : 1) * (m % n == 0 ? 0.5 : 1);
          add_scaled<Number>(cosines<Number>()[j * m % (2 * n)] * (2 * halves) / n, sample.values,
                             piece.coefficients[m]);
        }
      }
      // The rounding of t, times the slope
      const double resolution =
        Precision<Number>::epsilon * to_double((abs(piece.begin) + piece.length) / piece.length);
      for (std::size_t i = 0; i < noise.size(); ++i)
        for (unsigned int m = 1; m <= n; ++m)
          noise[i] += resolution * m * magnitude(piece.coefficients[m][i]);
      return noise;
    }

    /** The size of each coefficient, in units of round-off. */
    template <typename Number>
    std::vector<double> relative_sizes(const DataPiece<Number> &piece,
                                       const std::vector<double> &noise,
                                       const Communicator &communicator)
    {
      std::vector<double> sizes;
      for (const std::vector<Number> &coefficient : piece.coefficients)
      {
        double size = 0;
        for (std::size_t i = 0; i < noise.size(); ++i)
          size = std::max(size, magnitude(coefficient[i]) / (noise[i] + 1e-290));
        sizes.push_back(communicator.max(size));
      }
      return sizes;
    }

    bool is_resolved(const std::vector<double> &sizes, const double share_of_time)
    {
      const auto largest_of_three = [&](const std::size_t last) {
        return std::max({sizes[last], sizes[last - 1], sizes[last - 2]});
      };
      const double tail = largest_of_three(sizes.size() - 1),
                   before_tail = largest_of_three(sizes.size() * 2 / 3);
      const bool is_plateau = tail < 1e3 && before_tail < 4 * tail; // of underestimated round-off
      return is_plateau || tail * std::min(1., 1e3 * share_of_time) < 8;
    }
  } // namespace

  template <typename Number>
  void DataPiece<Number>::combine(const Number *weights, const std::size_t stride,
                                  std::vector<Number> &values) const
  {
    values.assign(coefficients[0].size(), Number(0));
    for (std::size_t m = 0; m < coefficients.size(); ++m)
      add_scaled(weights[m * stride], coefficients[m], values);
  }

  template <typename Number>
  void DataPiece<Number>::evaluate(const Number &s, std::vector<Number> &values) const
  {
    std::vector<Number> chebyshev = {1, s};
    for (std::size_t m = 2; m < coefficients.size(); ++m)
      chebyshev.push_back(s * chebyshev[m - 1] * 2 - chebyshev[m - 2]);
    combine(chebyshev.data(), 1, values);
  }

  template <typename Number>
  void for_each_data_piece(const Evolution<Number> &system, const Number &from, const Number &to,
                           const std::function<void(const DataPiece<Number> &)> &visit)
  {
    if (!system.data_depend_on_time())
      return visit({from, to - from, {system.data(from).values}});

    std::vector<DataPiece<Number>> pending = {{from, to - from, {}}};
    for (std::size_t count = 0; !pending.empty(); ++count)
    {
      DataPiece<Number> piece = pending.back();
      pending.pop_back();
      if (count == max_pieces)
        throw InputError(
          "The source or the boundary values vary too fast: " + std::to_string(max_pieces) +
          " polynomial pieces reach only t = " + general(to_double(piece.begin)) + ".");
      const std::vector<double> noise = interpolate(system, piece);
      const std::vector<double> sizes = relative_sizes(piece, noise, system.communicator());
      if (is_resolved(sizes, to_double(piece.length / (to - from))))
      {
        while (piece.coefficients.size() > 1 && sizes[piece.coefficients.size() - 1] < 0.5)
          piece.coefficients.pop_back();
        visit(piece);
        continue;
      }
      const Number half = piece.length / 2;
      pending.push_back({piece.begin + half, half, {}});
      pending.push_back({piece.begin, half, {}});
    }
  }

#define INSTANTIATE(Number)                                                                        \
  template struct DataPiece<Number>;                                                               \
  template void for_each_data_piece(const Evolution<Number> &, const Number &, const Number &,     \
                                    const std::function<void(const DataPiece<Number> &)> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
