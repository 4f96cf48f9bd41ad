#include <superldg/numerics/wide_series.h>

namespace SuperLDG::internal
{
  WideSeries::WideSeries(const std::vector<Float100> &coefficients)
  {
    for (const Float100 &coefficient : coefficients)
    {
      const Float100 quarter = coefficient / 4;
      quarters.push_back(fraction_of(quarter.backend().data()));
    }
  }

  WideSeries::Fraction WideSeries::fraction_of(const mpfr_srcptr x)
  {
    Fraction fraction{};
    if (mpfr_zero_p(x) || mpfr_get_exp(x) <= -n_bits)
      return fraction;
    const long shift = -mpfr_get_exp(x), dropped = shift / GMP_NUMB_BITS;
    std::copy_n(static_cast<const mp_limb_t *>(mpfr_custom_get_significand(x)) + dropped,
                n_limbs - dropped, fraction.begin());
    if (shift % GMP_NUMB_BITS != 0)
      mpn_rshift(fraction.data(), fraction.data(), n_limbs, shift % GMP_NUMB_BITS);
    return fraction;
  }

  Float100 WideSeries::operator()(const Float100 &x) const
  {
    const Fraction factor = fraction_of(x.backend().data());
    const long bits_per_term =
      x.is_zero() ? n_bits : std::min<long>(-mpfr_get_exp(x.backend().data()), n_bits);
    const auto add_or_subtract = x.sign() < 0 ? mpn_sub_n : mpn_add_n;
    Fraction sum{};
    std::array<mp_limb_t, 2 * n_limbs> product;
    for (auto j = static_cast<long>(quarters.size()) - 1; j >= 0; --j)
      if (const long first = j * bits_per_term / GMP_NUMB_BITS, size = n_limbs - first; size > 0)
      {
        mpn_mul_n(product.data(), &sum[first], &factor[first], size);
        add_or_subtract(&sum[first], &quarters[j][first], &product[size], size);
      }
    Float100 result;
    mpz_t integer;
    mpfr_set_z_2exp(result.backend().data(), mpz_roinit_n(integer, sum.data(), n_limbs), 2 - n_bits,
                    MPFR_RNDN);
    return result;
  }
} // namespace SuperLDG::internal
