cmake_minimum_required(VERSION 3.18)
project(SuperLDG VERSION 1.0.0 LANGUAGES C CXX
  DESCRIPTION "Superconvergent local discontinuous Galerkin methods for deal.II")

set(SUPERLDG_IS_TOP_LEVEL OFF)
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(SUPERLDG_IS_TOP_LEVEL ON)
endif()
option(SUPERLDG_TESTS "Set up the tests and benchmarks" ${SUPERLDG_IS_TOP_LEVEL})
option(SUPERLDG_WERROR "Treat compiler warnings as errors" OFF)

if(SUPERLDG_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug or Release" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS source/*/*.cc)
add_library(superldg_library SHARED ${library_sources})
add_library(SuperLDG::SuperLDG ALIAS superldg_library)
set_target_properties(superldg_library PROPERTIES
  OUTPUT_NAME superldg EXPORT_NAME SuperLDG
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  VISIBILITY_INLINES_HIDDEN ON INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(superldg_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(superldg_library PUBLIC cxx_std_17)
# Contraction to fused multiply-add would break the exact sums of double-double arithmetic.
target_compile_options(superldg_library PUBLIC -ffp-contract=off PRIVATE -fno-semantic-interposition)
target_compile_definitions(superldg_library PRIVATE SUPERLDG_VERSION="${PROJECT_VERSION}")
target_link_libraries(superldg_library PUBLIC ${MPFR_LIBRARY} ${GMP_LIBRARY}
  PRIVATE Eigen3::Eigen Boost::program_options)
target_include_directories(superldg_library SYSTEM PUBLIC ${MPFR_INCLUDE_DIR})
superldg_use_deal_ii(superldg_library)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(source/numerics/kernel_avx2.cc PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
endif()

add_executable(superldg source/main.cc)
target_link_libraries(superldg PRIVATE superldg_library)
set_target_properties(superldg PROPERTIES INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
