cmake_minimum_required(VERSION 3.19)

# By default deal.II's own compiler is used, as its libraries expect.
find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR} PATHS /usr/share/cmake/deal.II)
if(deal.II_FOUND AND NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX} AND EXISTS "${DEAL_II_CXX_COMPILER}")
  set(CMAKE_CXX_COMPILER ${DEAL_II_CXX_COMPILER} CACHE FILEPATH "The C++ compiler")
endif()

project(SuperLDG VERSION 1.2.0 LANGUAGES C CXX
  DESCRIPTION "Superconvergent local discontinuous Galerkin methods for deal.II")

set(SUPERLDG_IS_TOP_LEVEL OFF)
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(SUPERLDG_IS_TOP_LEVEL ON)
endif()
option(SUPERLDG_TESTS "Set up the tests and benchmarks, which are built on demand" ${SUPERLDG_IS_TOP_LEVEL})
option(SUPERLDG_WITH_MPI "Use MPI if deal.II has it" ON)
option(SUPERLDG_WITH_TRILINOS "Use Trilinos if deal.II has it" ON)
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
set(own_folder $ORIGIN)
if(APPLE)
  set(own_folder @loader_path)
endif()
set_target_properties(superldg PROPERTIES INSTALL_RPATH "${own_folder}/../${CMAKE_INSTALL_LIBDIR}")

include(cmake/Install.cmake)

if(SUPERLDG_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
