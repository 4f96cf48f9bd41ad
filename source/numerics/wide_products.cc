// The sum is taken in fixed point, aligned to its largest term, and rounded once. Of each product
// only the limbs that reach the sum are computed, so small terms are cheap.

#include <superldg/numerics/wide_products.h>

#include <array>
#include <limits>

namespace SuperLDG::internal
{
#if defined(__SIZEOF_INT128__) && GMP_NUMB_BITS == 64
  namespace
  {
    using Limb = mp_limb_t;
    __extension__ using TwoLimbs = unsigned __int128;
    __extension__ using SignedTwoLimbs = __int128;

    constexpr int n_limbs = 6;
    static_assert(std::numeric_limits<Float100>::digits == 64 * n_limbs);

    /** The exponent of a sum of zeros, and the bound on those that leave room in MPFR's range. */
    constexpr long none = std::numeric_limits<long>::min(), range = 1L << 28;

    const Limb *limbs_of(const mpfr_srcptr x)
    {
      return static_cast<const Limb *>(mpfr_custom_get_significand(x));
    }

    /** Seven limbs below the binary point, whose carries are put off. */
    using Columns = std::array<TwoLimbs, n_limbs + 1>;

    template <int n>
    inline __attribute__((always_inline)) void add_shifted(const std::array<Limb, n + 1> &limbs,
                                                           const unsigned int bits, Columns &sum)
    {
#pragma GCC unroll 6
      for (int l = 0; l < n; ++l)
        sum[l] += static_cast<Limb>((TwoLimbs(limbs[l + 1]) << 64 | limbs[l]) >> (bits & 63));
      sum[n] += limbs[n] >> bits;
    }

    /** With the leading n limbs of each factor. */
    template <int n>
    void add_product(const Limb *a, const Limb *b, const unsigned int bits, Columns &sum)
    {
      std::array<Limb, n + 1> product;
      TwoLimbs column = 0;
#pragma GCC unroll 6
      for (int l = 0; l < n; ++l)
      {
        Limb overflow = 0;
#pragma GCC unroll 6
        for (int i = l; i < n; ++i)
          overflow += __builtin_add_overflow(
            column, TwoLimbs(a[n_limbs - n + i]) * b[n_limbs - 1 + l - i], &column);
        product[l] = static_cast<Limb>(column);
        column = column >> 64 | TwoLimbs(overflow) << 64;
      }
      product[n] = static_cast<Limb>(column);
      add_shifted<n>(product, bits, sum);
    }

    void add_product(const Limb *a, const Limb *b, const unsigned long shift, Columns &sum)
    {
      switch (shift / 64)
      {
        case 0:
          return add_product<6>(a, b, shift % 64, sum);
        case 1:
          return add_product<5>(a, b, shift % 64, sum);
        case 2:
          return add_product<4>(a, b, shift % 64, sum);
        case 3:
          return add_product<3>(a, b, shift % 64, sum);
        case 4:
          return add_product<2>(a, b, shift % 64, sum);
        case 5:
          return add_product<1>(a, b, shift % 64, sum);
        default:
          return;
      }
    }

    void add_number(const Limb *x, const unsigned long shift, Columns &sum)
    {
      std::array<Limb, n_limbs + 1> limbs{};
      for (unsigned long l = 0; l < limbs.size(); ++l)
        if (const unsigned long from = l + shift / 64; from >= 1 && from <= n_limbs)
          limbs[l] = x[from - 1];
      add_shifted<n_limbs>(limbs, shift % 64, sum);
    }

    /** result = (sums[0] - sums[1]) 2^exponent. */
    void round_to(const std::array<Columns, 2> &sums, const long exponent, const mpfr_ptr result)
    {
      std::array<Limb, 2 * n_limbs + 2> padded{};
      Limb *const limbs = &padded[n_limbs];
      const auto subtract = [&](const Columns &from, const Columns &other) {
        SignedTwoLimbs carry = 0;
        for (int l = 0; l <= n_limbs; ++l, carry >>= 64)
          limbs[l] = static_cast<Limb>(carry += static_cast<SignedTwoLimbs>(from[l] - other[l]));
        limbs[n_limbs + 1] = static_cast<Limb>(carry);
        return carry >= 0;
      };
      const bool is_positive = subtract(sums[0], sums[1]);
      if (!is_positive)
        subtract(sums[1], sums[0]);
      int top = n_limbs + 1;
      while (top >= 0 && limbs[top] == 0)
        --top;
      if (top < 0)
        return mpfr_set_zero(result, 1);

      const int zeros = __builtin_clzll(limbs[top]);
      auto *const significand = static_cast<Limb *>(mpfr_custom_get_significand(result));
      for (int l = 0, from = top + 1 - n_limbs; l < n_limbs; ++l, ++from)
        significand[l] = static_cast<Limb>(
          ((TwoLimbs(limbs[from]) << 64 | limbs[from - 1]) << (zeros & 63)) >> 64);
      mpfr_custom_init_set(result, is_positive ? MPFR_REGULAR_KIND : -MPFR_REGULAR_KIND,
                           exponent + 64L * (top - n_limbs) - zeros, 64 * n_limbs, significand);
    }

    /**
     * Returns false, and does nothing, if a number is not finite or is near the end of the range.
     */
    bool add_in_fixed_point(const Float100 *a, const std::size_t a_stride, const Float100 *b,
                            const std::size_t b_stride, const std::size_t count,
                            const mpfr_ptr result)
    {
      long top = none;
      for (std::size_t j = 0; j < count; ++j)
      {
        const mpfr_srcptr x = a[j * a_stride].backend().data();
        const mpfr_srcptr y = b[j * b_stride].backend().data();
        if (mpfr_regular_p(x) && mpfr_regular_p(y))
          top = std::max<long>(top, mpfr_custom_get_exp(x) + mpfr_custom_get_exp(y));
        else if (!mpfr_zero_p(x) && (mpfr_nan_p(x) || mpfr_inf_p(x) || !mpfr_zero_p(y)))
          return false;
      }
      if (top == none)
        return true;
      if (std::abs(top) > range || mpfr_nan_p(result) || mpfr_inf_p(result))
        return false;

      std::array<Columns, 2> sums{}; // of the positive and the negative terms
      if (!mpfr_zero_p(result))
      {
        top = std::max<long>(top, mpfr_custom_get_exp(result));
        add_number(limbs_of(result), top - mpfr_custom_get_exp(result),
                   sums[mpfr_signbit(result) ? 1 : 0]);
      }
      for (std::size_t j = 0; j < count; ++j)
      {
        const mpfr_srcptr x = a[j * a_stride].backend().data();
        const mpfr_srcptr y = b[j * b_stride].backend().data();
        if (mpfr_regular_p(x) && mpfr_regular_p(y))
          add_product(limbs_of(x), limbs_of(y),
                      top - mpfr_custom_get_exp(x) - mpfr_custom_get_exp(y),
                      sums[mpfr_signbit(x) != mpfr_signbit(y) ? 1 : 0]);
      }
      round_to(sums, top, result);
      return true;
    }

    /** Numbers below 1 in signed digits, so short that sums of 2^11 products need no carry. */
    class AlignedNumbers
    {
    public:
      static constexpr int n_digits = 7, digit_bits = 58;
      static constexpr std::size_t max_size = 256;

      explicit AlignedNumbers(const std::size_t size)
      {
        digits.fill(std::vector<std::int64_t>(size, 0));
      }

      /** Number j becomes x 2^-exponent. They are set once, in rising order. */
      void set(const std::size_t j, const mpfr_srcptr x, const long exponent)
      {
        const auto limb = [x](const long l) { return l >= 0 && l < n_limbs ? limbs_of(x)[l] : 0; };
        long bit = 64L * (n_limbs + 1) + exponent - mpfr_custom_get_exp(x); // from limb -1
        for (int d = 0; d < n_digits; ++d)
        {
          bit -= digit_bits;
          const auto digit = static_cast<std::int64_t>(
            (TwoLimbs(limb(bit / 64)) << 64 | limb(bit / 64 - 1)) >> (bit % 64) & digit_mask);
          digits[d][j] = mpfr_signbit(x) ? -digit : digit;
          lengths[d] = digit == 0 ? lengths[d] : j + 1;
        }
      }

      /** result = the inner product with @p other, times 2^exponent. */
      void multiply(const AlignedNumbers &other, const long exponent, const mpfr_ptr result) const
      {
        constexpr int headroom = 16;
        std::array<Columns, 2> sums{};
        SignedTwoLimbs carry = 0;
        const auto place = [&](const SignedTwoLimbs digit, const int column) {
          if (const int bit = 64 * (n_limbs + 1) - headroom - digit_bits * (column + 2); bit >= 0)
            sums[digit < 0 ? 1 : 0][bit / 64] += TwoLimbs(digit < 0 ? -digit : digit) << (bit % 64);
        };
        for (int column = n_digits - 1; column >= -1; --column, carry >>= digit_bits)
        {
          for (int d = 0; d <= column; ++d)
          {
            const std::int64_t *const a = digits[d].data();
            const std::int64_t *const b = other.digits[column - d].data();
            const std::size_t length = std::min(lengths[d], other.lengths[column - d]);
#pragma GCC unroll 4
            for (std::size_t j = 0; j < length; ++j)
              carry += SignedTwoLimbs(a[j]) * b[j];
          }
          place(carry & digit_mask, column);
        }
        place(carry, -2);
        round_to(sums, exponent + headroom, result);
      }

    private:
      static constexpr Limb digit_mask = (Limb(1) << digit_bits) - 1;
      std::array<std::vector<std::int64_t>, n_digits> digits;
      std::array<std::size_t, n_digits> lengths{}; ///< Beyond them, a digit is zero.
    };

    bool fit_fixed_point(const std::vector<Float100> &numbers)
    {
      return all_of(numbers, [](const Float100 &number) {
        const mpfr_srcptr x = number.backend().data();
        return mpfr_regular_p(x) ? std::abs(mpfr_custom_get_exp(x)) < range : mpfr_zero_p(x);
      });
    }
  } // namespace

  bool combine_in_fixed_point(const Matrix<Float100> &weights,
                              const std::vector<std::vector<Float100>> &vectors,
                              std::vector<std::vector<Float100>> &results)
  {
    const std::size_t count = weights.columns();
    if (count > AlignedNumbers::max_size || !fit_fixed_point(weights.storage()) ||
        !all_of(vectors, fit_fixed_point))
      return false;

    // Each column of weights passes its size on to its vector.
    std::vector<long> exponents(count, none);
    std::vector<AlignedNumbers> rows(weights.rows(), AlignedNumbers(count));
    for (std::size_t j = 0; j < count; ++j)
    {
      for (std::size_t i = 0; i < rows.size(); ++i)
        if (!weights(i, j).is_zero())
          exponents[j] = std::max<long>(exponents[j], mpfr_get_exp(weights(i, j).backend().data()));
      for (std::size_t i = 0; i < rows.size(); ++i)
        if (!weights(i, j).is_zero())
          rows[i].set(j, weights(i, j).backend().data(), exponents[j]);
    }

    const AlignedNumbers zeros(count);
    AlignedNumbers entries = zeros;
    for (std::size_t s = 0; s < vectors[0].size(); ++s)
    {
      const auto counts = [&](const std::size_t j) {
        return exponents[j] != none && !vectors[j][s].is_zero();
      };
      long top = -2 * range;
      for (std::size_t j = 0; j < count; ++j)
        if (counts(j))
          top = std::max(top, exponents[j] + mpfr_get_exp(vectors[j][s].backend().data()));
      entries = zeros;
      for (std::size_t j = 0; j < count; ++j)
        if (counts(j))
          entries.set(j, vectors[j][s].backend().data(), top - exponents[j]);
      for (std::size_t i = 0; i < rows.size(); ++i)
        rows[i].multiply(entries, top, results[i][s].backend().data());
    }
    return true;
  }
#else
  bool combine_in_fixed_point(const Matrix<Float100> &, const std::vector<std::vector<Float100>> &,
                              std::vector<std::vector<Float100>> &)
  {
    return false;
  }
#endif

  void add_products(const Float100 *a, const std::size_t a_stride, const Float100 *b,
                    const std::size_t b_stride, const std::size_t count, Float100 &result)
  {
#if defined(__SIZEOF_INT128__) && GMP_NUMB_BITS == 64
    if (add_in_fixed_point(a, a_stride, b, b_stride, count, result.backend().data()))
      return;
#endif
    for (std::size_t j = 0; j < count; ++j)
      if (!a[j * a_stride].is_zero())
        result += a[j * a_stride] * b[j * b_stride];
  }
} // namespace SuperLDG::internal
