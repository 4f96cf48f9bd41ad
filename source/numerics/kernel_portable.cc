#include <superldg/numerics/double_double.h>

#include <cstdlib>

#include "kernel_double.h"
#include "kernel_double_double.h"

namespace SuperLDG::internal
{
  const Kernels portable_kernels = {
    multiply_in_double,     multiply_in_double_double,  multiply_panels,
    entry_by_entry<sum_of>, entry_by_entry<product_of>, double_entries<'+'>,
    double_entries<'*'>,    double_entries<'/'>,        add_image_of,
    subtract_multiple,      subtract_complex_multiple,  subtract_complex_dot};

  const bool use_avx2 = [] {
#ifdef __x86_64__
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           std::getenv("SUPERLDG_PORTABLE") == nullptr;
#else
    return false;
#endif
  }();

  const Kernels &fastest_kernels()
  {
    return use_avx2 ? avx2_kernels : portable_kernels;
  }
} // namespace SuperLDG::internal
