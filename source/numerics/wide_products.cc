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

    /** Returns false, and does nothing, if a number is not finite or is near the end of the range.
     */
    bool add_in_fixed_point(const Float100 *a, const std::size_t a_stride, const Float100 *b,
                            const std::size_t b_stride, const std::size_t count,
                            const mpfr_ptr result)
    {
      constexpr long none = std::numeric_limits<long>::min(), range = 1L << 28;
      long top = none;
      for (std::size_t j = 0; j < count; ++j)
      {
        const mpfr_srcptr x = a[j * a_stride].backend().data(),
                          y = b[j * b_stride].backend().data();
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
        const mpfr_srcptr x = a[j * a_stride].backend().data(),
                          y = b[j * b_stride].backend().data();
        if (mpfr_regular_p(x) && mpfr_regular_p(y))
          add_product(limbs_of(x), limbs_of(y),
                      top - mpfr_custom_get_exp(x) - mpfr_custom_get_exp(y),
                      sums[mpfr_signbit(x) != mpfr_signbit(y) ? 1 : 0]);
      }
      round_to(sums, top, result);
      return true;
    }
  } // namespace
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
