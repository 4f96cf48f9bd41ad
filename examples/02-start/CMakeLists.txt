cmake_minimum_required(VERSION 3.19)
project(start)

find_package(SuperLDG 1.0 REQUIRED)

add_executable(start start.cc)
superldg_setup_target(start)

# GCC 12 raises a false alarm inside deal.II's TableHandler.
target_compile_options(start PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
