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
        piece.noise = std::max(piece.noise, sample.source_noise);
        piece.unresolved = std::max(piece.unresolved, sample.unresolved);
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
      return noise;
    }

    /** A piece with its interpolant, and the verdict on it. */
    template <typename Number>
    struct Candidate
    {
      Candidate(const Evolution<Number> &system, const Number &begin, const Number &length,
                const double total_length, const double noise_of_whole)
        : piece{begin, length, {}}
      {
        std::vector<double> noise = interpolate(system, piece);
        largest_noise = system.communicator().max(max_norm(noise));

        // A very short piece may be as much less accurate, but not on account of a singularity's
        // size.
        // And t itself is rounded.
        const double leeway = std::max(1., 1e-3 * total_length / to_double(length));
        const double resolution =
          Precision<Number>::epsilon * to_double((abs(begin) + length) / length);
        for (std::size_t i = 0; i < noise.size(); ++i)
        {
          noise[i] += std::min(noise[i], noise_of_whole) * (leeway - 1) + least_accurate_size;
          for (unsigned int m = 1; m < piece.coefficients.size(); ++m)
            noise[i] += resolution * m * magnitude(piece.coefficients[m][i]);
        }

        std::vector<double> relative, absolute;
        for (const std::vector<Number> &coefficient : piece.coefficients)
        {
          double size = 0;
          for (std::size_t i = 0; i < noise.size(); ++i)
            size = std::max(size, magnitude(coefficient[i]) / noise[i]);
          relative.push_back(system.communicator().max(size));
          absolute.push_back(system.communicator().max(max_norm(coefficient)));
        }

        const auto largest_of_three = [](const std::vector<double> &sizes, const std::size_t last) {
          return std::max({sizes[last], sizes[last - 1], sizes[last - 2]});
        };
        constexpr std::size_t n = max_data_degree<Number>;
        is_resolved = largest_of_three(relative, n) < 8;
        tail = largest_of_three(absolute, n);
        piece.noise += tail;
        may_hide_pulse = system.hidden_in_time(to_double(begin), to_double(begin + length)) >
                         8 * leeway * std::min(largest_noise, noise_of_whole) + least_accurate_size;
        looks_like_noise =
          largest_of_three(relative, 2 * n / 3) < 4 * largest_of_three(relative, n) &&
          tail < std::pow(Precision<Number>::epsilon, 0.25) * max_norm(absolute);
        while (piece.coefficients.size() > 1 && relative[piece.coefficients.size() - 1] < 0.5)
          piece.coefficients.pop_back();
      }

      DataPiece<Number> piece;
      bool is_resolved;
      bool looks_like_noise; ///< The last coefficients are small, but do not fall.
      bool may_hide_pulse;
      double tail, largest_noise;
    };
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
    if (!system.data_depend_on_time() && system.hidden_in_time(to_double(from), to_double(to)) == 0)
    {
      const DataSample<Number> sample = system.data(from);
      return visit({from, to - from, {sample.values}, 0, sample.source_noise, sample.unresolved});
    }

    const double total_length = to_double(to - from);
    std::vector<Candidate<Number>> pending = {{system, from, to - from, total_length, HUGE_VAL}};
    const double noise = pending[0].largest_noise;
    for (std::size_t count = 0; !pending.empty(); ++count)
    {
      Candidate<Number> whole = std::move(pending.back());
      pending.pop_back();
      DataPiece<Number> &piece = whole.piece;
      // A singularity takes some hundred pieces; beyond that, their rate shows where this will end.
      const double share_done = to_double(piece.begin - from) / total_length;
      if (count == max_pieces ||
          (count == 1400 + 40 * Precision<Number>::digits && share_done < 1e-3))
        throw InputError(
          "The source or the boundary values vary too fast: " + std::to_string(count) +
          " polynomial pieces reach only t = " + general(to_double(piece.begin)) + ".");

      if (!whole.is_resolved || whole.may_hide_pulse)
      {
        // A kink lies in one half only, whereas round-off stays in both.
        const Number half = piece.length / 2;
        Candidate<Number> first(system, piece.begin, half, total_length, noise),
          second(system, piece.begin + half, half, total_length, noise);
        if (whole.may_hide_pulse || !whole.looks_like_noise ||
            std::min(first.tail, second.tail) < whole.tail / 8)
        {
          pending.push_back(std::move(second));
          pending.push_back(std::move(first));
          continue;
        }
        piece.excess_noise = 4 * whole.tail;
      }
      visit(piece);
    }
  }

#define INSTANTIATE(Number)                                                                        \
  template struct DataPiece<Number>;                                                               \
  template void for_each_data_piece(const Evolution<Number> &, const Number &, const Number &,     \
                                    const std::function<void(const DataPiece<Number> &)> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
