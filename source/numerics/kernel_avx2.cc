// Compiled with -mavx2 -mfma on x86-64.

#include "kernel_double.h"
#include "kernel_double_double.h"

namespace SuperLDG::internal
{
  const Kernels avx2_kernels = {
    multiply_in_double,     multiply_in_double_double,  multiply_panels,
    entry_by_entry<sum_of>, entry_by_entry<product_of>, double_entries<'+'>,
    double_entries<'*'>,    double_entries<'/'>,        add_image_of,
    subtract_multiple,      subtract_complex_multiple,  subtract_complex_dot};
} // namespace SuperLDG::internal
