cmake_minimum_required(VERSION 3.19)
project(heat)

find_package(SuperLDG 1.0 REQUIRED)

add_executable(heat heat.cc)
superldg_setup_target(heat)

# GCC 12 raises a false alarm inside deal.II's TableHandler.
target_compile_options(heat PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
