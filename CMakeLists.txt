cmake_minimum_required(VERSION 3.19)
project(SuperLDG VERSION 1.0.0 LANGUAGES C CXX
  DESCRIPTION "Superconvergent local discontinuous Galerkin methods for deal.II")

set(SUPERLDG_IS_TOP_LEVEL OFF)
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(SUPERLDG_IS_TOP_LEVEL ON)
endif()
option(SUPERLDG_TESTS "Set up the tests and benchmarks, which are built on demand" ${SUPERLDG_IS_TOP_LEVEL})
option(SUPERLDG_WERROR "Treat compiler warnings as errors" OFF)
option(SUPERLDG_UNITY "Compile each folder as one unit, which halves a clean build" ON)

if(SUPERLDG_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug or Release" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/SetupTarget.cmake)
include(cmake/Library.cmake)

add_executable(superldg source/main.cc)
target_link_libraries(superldg PRIVATE superldg_library)
set_target_properties(superldg PROPERTIES INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")

include(cmake/Install.cmake)

if(SUPERLDG_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
