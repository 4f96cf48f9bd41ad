#include <superldg/numerics/double_double.h>

#include <cstdlib>

#include "kernel_body.h"

namespace SuperLDG::internal
{
  void portable_kernel(const KernelOperands &operands)
  {
    run_kernel(operands);
  }

  void portable_product(const ProductOperands &operands)
  {
    run_product(operands);
  }

  const bool use_avx2 = [] {
#ifdef __x86_64__
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           std::getenv("SUPERLDG_PORTABLE") == nullptr;
#else
    return false;
#endif
  }();
} // namespace SuperLDG::internal
