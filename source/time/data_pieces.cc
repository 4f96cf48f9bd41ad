#include <superldg/base/ranges.h>
#include <superldg/base/text.h>
#include <superldg/expression/switches.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/data_pieces.h>

#include <optional>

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

    /** Data have many units. Their effects on u can be compared. */
    template <typename Number, typename Entry>
    double largest_effect(const Evolution<Number> &system, const std::vector<Entry> &data)
    {
      const std::vector<double> &effects = system.data_effects();
      double largest = 0;
      for (std::size_t i = 0; i < data.size(); ++i)
        largest =
          is_finite(data[i]) ? std::max(largest, magnitude(data[i]) * effects[i]) : HUGE_VAL;
      return system.communicator().max(largest);
    }

    /** Evolution::hidden_in_time(), without the jumps that the ends may have. */
    template <typename Number>
    double hidden_inside(const Evolution<Number> &system, const double from, const double to,
                         const bool has_jumps)
    {
      constexpr double blur_of_jump = 16 * few_roundings<double>; // the bounds are rounded outwards
      const double margin =
        has_jumps ? std::min(blur_of_jump * std::max(std::abs(from), std::abs(to)), (to - from) / 4)
                  : 0;
      return system.hidden_in_time(from + margin, to - margin);
    }

    /** What a piece is held against. */
    template <typename Number>
    struct Whole
    {
      Number begin;
      double length;

      /** Costly at a singularity, and needed by each piece that closes in on it. */
      DataSample<Number> first_sample;
      double margin; ///< As in DataPiece.
      double noise = HUGE_VAL;
      double hidden = 0;
    };

    /** A piece with its interpolant, and the verdict on it. */
    template <typename Number>
    struct Candidate
    {
      /**
       * The degree is doubled, which keeps the points, while the coefficients promise that it
       * helps.
       */
      Candidate(const Evolution<Number> &system, const Number &begin, const Number &length,
                const Whole<Number> &whole)
        : piece{begin, length, {}}
      {
        constexpr double short_share = 1e-3;
        // A very short piece may be as much less accurate.
        const double leeway = std::max(1., short_share * whole.length / to_double(length));
        piece.margin = std::min(whole.margin, to_double(length) / 4);
        std::vector<std::vector<Number>> samples(max_data_degree<Number> + 1);
        std::vector<double> noise;
        hidden =
          hidden_inside(system, to_double(begin), to_double(begin + length), whole.margin > 0);
        for (unsigned int stride = Precision<Number>::digits < 100 ? 4 : 8;; stride /= 2)
        {
          add_samples(system, whole, stride, samples, noise);
          interpolate(stride, samples);
          largest_noise = largest_effect(system, noise);
          may_hide_pulse = hidden > 8 * leeway *
                                        (std::min(largest_noise, whole.noise) +
                                         Precision<Number>::epsilon * whole.hidden) +
                                      least_accurate_size;
          if (!judge(system, noise, leeway, whole.noise) || stride == 1 || may_hide_pulse)
            break;
        }
        piece.noise += tail / system.duration();
      }

      DataPiece<Number> piece;
      bool is_resolved = false;
      bool looks_like_noise = false; ///< The last coefficients are small, but do not fall.
      bool may_hide_pulse = false;
      double tail = 0, largest_noise = 0, hidden = 0;

    private:
      /** At each Chebyshev-Lobatto point with a multiple of the stride as its number. */
      void add_samples(const Evolution<Number> &system, const Whole<Number> &whole,
                       const unsigned int stride, std::vector<std::vector<Number>> &samples,
                       std::vector<double> &noise)
      {
        for (unsigned int j = 0; j < samples.size(); j += stride)
        {
          if (sampled_stride > 0 && j % sampled_stride == 0)
            continue;
          const Number time =
            piece.inside(piece.begin + piece.length * (cosines<Number>()[j] + 1) / 2);
          DataSample<Number> sample = time == whole.begin ? whole.first_sample : system.data(time);
          noise.resize(sample.noise.size());
          for (std::size_t i = 0; i < noise.size(); ++i)
            noise[i] = std::max(noise[i], sample.noise[i]);
          piece.noise = std::max(piece.noise, sample.source_noise);
          piece.unresolved = std::max(piece.unresolved, sample.unresolved);
          samples[j] = std::move(sample.values);
        }
        sampled_stride = stride;
      }

      void interpolate(const unsigned int stride, const std::vector<std::vector<Number>> &samples)
      {
        const unsigned int n = max_data_degree<Number> / stride;
        piece.coefficients.resize(n + 1);
        // The points pair up about the middle, with cosines that differ by (-1)^m.
        for (unsigned int parity = 0; parity < 2; ++parity)
        {
          std::vector<std::vector<Number>> pairs, sums;
          Matrix<Number> weights((n - parity) / 2 + 1, n / 2 + 1);
          for (unsigned int j = 0; 2 * j <= n; ++j)
          {
            pairs.push_back(samples[j * stride]);
            if (2 * j < n)
              add_scaled<Number>(1 - 2. * parity, samples[(n - j) * stride], pairs[j]);
            for (unsigned int m = parity; m <= n; m += 2)
            {
              // The cosine transform halves its first and last terms; the samples come in pairs.
              const double of_sample = j == 0 ? 1 : 2;
              const double of_mode = m % n == 0 ? 0.5 : 1;
              weights(m / 2, j) =
                cosines<Number>()[j * m % (2 * n) * stride] * (of_sample * of_mode) / n;
            }
          }
          combine_vectors(weights, pairs, sums);
          for (unsigned int m = parity; m <= n; m += 2)
            piece.coefficients[m] = std::move(sums[m / 2]);
        }
      }

      /**
       * Also drops the coefficients below the noise. Returns whether twice the degree may do
       * better.
       */
      bool judge(const Evolution<Number> &system, std::vector<double> noise, const double leeway,
                 const double noise_of_whole)
      {
        const std::vector<double> &effects = system.data_effects();
        // A singularity's size earns no leeway; and t itself is rounded.
        const double resolution =
          Precision<Number>::epsilon * to_double((abs(piece.begin) + piece.length) / piece.length) +
          piece.margin / to_double(piece.length);
        for (std::size_t i = 0; i < noise.size(); ++i)
        {
          noise[i] +=
            std::min(noise[i], noise_of_whole / effects[i]) * (leeway - 1) + least_accurate_size;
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
          absolute.push_back(largest_effect(system, coefficient));
        }

        const auto largest_of_three = [](const std::vector<double> &sizes, const std::size_t last) {
          return std::max({sizes[last], sizes[last - 1], sizes[last - 2]});
        };
        const std::size_t n = piece.coefficients.size() - 1;
        const double last = largest_of_three(relative, n);
        const double fall = largest_of_three(relative, n / 2) / last;
        constexpr double resolved_noises = 8, flat_ratio = 4;
        const double loudest_noise = std::pow(Precision<Number>::epsilon, 0.25);
        is_resolved = last < resolved_noises;
        tail = largest_of_three(absolute, n);
        looks_like_noise = n >= 12 && largest_of_three(relative, 2 * n / 3) < flat_ratio * last &&
                           tail < loudest_noise * max_norm(absolute);
        while (piece.coefficients.size() > 1 && relative[piece.coefficients.size() - 1] < 0.5)
          piece.coefficients.pop_back();
        // At this fall, would one and a half times the highest degree reach the noise?
        return !is_resolved &&
               (n < 12 || last < std::pow(fall, 3. * max_data_degree<Number> / n - 3));
      }

      unsigned int sampled_stride = 0;
    };
  } // namespace

  template <typename Number>
  std::vector<std::vector<Number>> DataPiece<Number>::at(const std::vector<Number> &times) const
  {
    SUPERLDG_ASSERT(!coefficients.empty(), "an empty piece");
    Matrix<Number> chebyshev(times.size(), coefficients.size());
    for (std::size_t i = 0; i < times.size(); ++i)
    {
      const Number s = (times[i] - begin) * 2 / length - 1;
      for (std::size_t m = 0; m < coefficients.size(); ++m)
        if (m < 2)
          chebyshev(i, m) = m == 0 ? Number(1) : s;
        else
          chebyshev(i, m) = s * chebyshev(i, m - 1) * 2 - chebyshev(i, m - 2);
    }
    std::vector<std::vector<Number>> values;
    combine_vectors(chebyshev, coefficients, values);
    return values;
  }

  template <typename Number>
  Knots<Number> knots_of(const std::vector<TableCall> &calls, const std::vector<Expression> &data,
                         const std::pair<double, double> &times)
  {
    Knots<Number> knots;
    for (const TableCall &call : calls)
      if (call.varies_only_with(time_variable))
      {
        append_range(knots.times, call.crossings<Number>(time_variable, times));
        knots.has_jumps = knots.has_jumps || call.table->jumps_in(0);
      }
    constexpr std::size_t most_flips = 20'000; // of one switch
    for (const Expression &datum : data)
      for (const Number &time : flips_of<Number>(datum, time_variable, times, most_flips))
      {
        knots.times.push_back(time);
        knots.has_jumps = true;
      }
    std::sort(knots.times.begin(), knots.times.end());
    return knots;
  }

  namespace
  {
    /** As for_each_data_piece(), where no knot lies between. Returns whether to go on. */
    template <typename Number>
    bool visit_pieces(const Evolution<Number> &system, const Number &from, const Number &to,
                      const double margin,
                      const std::function<bool(const DataPiece<Number> &)> &visit)
    {
      if (!system.data_depend_on_time() &&
          hidden_inside(system, to_double(from), to_double(to), margin > 0) == 0)
      {
        const DataSample<Number> sample = system.data(from);
        return visit(
          {from, to - from, {sample.values}, 0, sample.source_noise, sample.unresolved, margin});
      }
      const double total_length = to_double(to - from);
      Whole<Number> all{from, total_length, system.data(from), margin};
      std::vector<Candidate<Number>> pending = {{system, from, to - from, all}};
      all.noise = pending[0].largest_noise;
      // The bound may be far above the pulse, so it counts only up to the size of the data.
      const double size_of_data = all.noise > 0 ? all.noise / Precision<Number>::epsilon : 1;
      all.hidden = std::isfinite(pending[0].hidden) ? std::min(pending[0].hidden, size_of_data) : 0;
      std::optional<DataPiece<Number>> held; // until it is known not to join the next
      for (std::size_t count = 0; !pending.empty(); ++count)
      {
        Candidate<Number> whole = std::move(pending.back());
        pending.pop_back();
        DataPiece<Number> &piece = whole.piece;
        // A singularity takes some hundred pieces; beyond that, their rate shows where this will
        // end.
        const double share_done = to_double(piece.begin - from) / total_length;
        constexpr double hopeless_share = 1e-3;
        if (count == max_pieces ||
            (count == 1400 + 40 * Precision<Number>::digits && share_done < hopeless_share))
          throw InputError(
            "The source or the boundary values vary too fast: " + std::to_string(count) +
            " polynomial pieces reach only t = " + general(to_double(piece.begin)) + ".");

        if (!whole.is_resolved || whole.may_hide_pulse)
        {
          // A kink lies in one half only, whereas round-off stays in both.
          const Number half = piece.length / 2;
          Candidate<Number> first(system, piece.begin, half, all),
            second(system, piece.begin + half, half, all);
          if (whole.may_hide_pulse || !whole.looks_like_noise ||
              std::min(first.tail, second.tail) < whole.tail / 8)
          {
            pending.push_back(std::move(second));
            pending.push_back(std::move(first));
            continue;
          }
          piece.excess_noise = 4 * whole.tail;
        }
        if (held && whole.is_resolved && held->excess_noise == 0 &&
            held->length + piece.length < to - from && held->length != piece.length)
          if (Candidate<Number> joined(system, held->begin, held->length + piece.length, all);
              joined.is_resolved && !joined.may_hide_pulse)
          {
            held = std::move(joined.piece);
            continue;
          }
        if (held && !visit(*held))
          return false;
        held = std::move(piece);
      }
      return visit(*held);
    }
  } // namespace

  template <typename Number>
  void for_each_data_piece(const Evolution<Number> &system, const Number &from, const Number &to,
                           const std::function<bool(const DataPiece<Number> &)> &visit)
  {
    const auto &[times, has_jumps] = system.knots();
    const auto rounding_near = [](const Number &a, const Number &b) {
      return 4 * few_roundings<Number> * std::max(magnitude(a), magnitude(b));
    };
    const auto visit_span = [&, has_margin = has_jumps](const Number &begin, const Number &end) {
      return visit_pieces(system, begin, end, has_margin ? rounding_near(begin, end) : 0, visit);
    };
    Number begin = from;
    for (auto knot = std::upper_bound(times.begin(), times.end(), from);
         knot != times.end() && *knot < to - rounding_near(*knot, to); ++knot)
      if (*knot - begin > rounding_near(begin, *knot) &&
          !visit_span(std::exchange(begin, *knot), *knot))
        return;
    visit_span(begin, to);
  }

#define INSTANTIATE(Number)                                                                        \
  template struct DataPiece<Number>;                                                               \
  SUPERLDG_INSTANTIATE(knots_of<Number>);                                                          \
  SUPERLDG_INSTANTIATE(for_each_data_piece<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
