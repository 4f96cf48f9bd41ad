// Compiled with -mavx2 -mfma on x86-64.

#include "kernel_body.h"

namespace SuperLDG::internal
{
  void avx2_kernel(const KernelOperands &operands)
  {
    run_kernel(operands);
  }

  void avx2_product(const ProductOperands &operands)
  {
    run_product(operands);
  }
} // namespace SuperLDG::internal
