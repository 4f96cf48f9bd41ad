superldg_pickup_tests()

add_test(NAME numerics/fast_math_is_refused COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 -ffast-math
  -fsyntax-only -x c++ ${PROJECT_SOURCE_DIR}/include/superldg/numerics/double_double.h)
set_tests_properties(numerics/fast_math_is_refused PROPERTIES PASS_REGULAR_EXPRESSION "needs IEEE rounding")

# The arithmetic as a user's program may compile it: for this processor, with contraction.
add_executable(contracted_arithmetic EXCLUDE_FROM_ALL double_double_01.cc)
target_include_directories(contracted_arithmetic PRIVATE
  $<TARGET_PROPERTY:superldg_library,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_features(contracted_arithmetic PRIVATE cxx_std_17)
target_compile_options(contracted_arithmetic PRIVATE -O3 -march=native -ffp-contract=fast)
target_link_libraries(contracted_arithmetic $<TARGET_FILE:superldg_library> ${MPFR_LIBRARY} ${GMP_LIBRARY})
set_target_properties(contracted_arithmetic PROPERTIES BUILD_RPATH ${PROJECT_BINARY_DIR})
add_dependencies(contracted_arithmetic superldg_library)
add_dependencies(test_programs contracted_arithmetic)
add_test(NAME numerics/contracted_arithmetic COMMAND contracted_arithmetic)
