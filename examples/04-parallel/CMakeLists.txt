cmake_minimum_required(VERSION 3.19)
project(parallel)

find_package(SuperLDG 1.0 REQUIRED)

add_executable(parallel parallel.cc)
superldg_setup_target(parallel)

# GCC 12 raises a false alarm inside deal.II's TableHandler.
target_compile_options(parallel PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
