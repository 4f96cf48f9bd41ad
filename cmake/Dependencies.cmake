# Before project(), CMake does not search the folders of this architecture.
find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. "
    "Run scripts/install-dependencies, or set DEAL_II_DIR.")
endif()
if(NOT DEAL_II_TARGET_CONFIG_INCLUDED)
  include(${DEAL_II_TARGET_CONFIG})
  set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)
endif()

set(SUPERLDG_HAS_MPI OFF)
set(SUPERLDG_HAS_TRILINOS OFF)
set(SUPERLDG_DISTRIBUTES OFF)
if(SUPERLDG_WITH_MPI AND DEAL_II_WITH_MPI)
  set(SUPERLDG_HAS_MPI ON)
endif()
# A Trilinos that was built with MPI cannot start without it.
if(SUPERLDG_WITH_TRILINOS AND DEAL_II_WITH_TRILINOS AND (SUPERLDG_HAS_MPI OR NOT DEAL_II_WITH_MPI))
  set(SUPERLDG_HAS_TRILINOS ON)
endif()
if(SUPERLDG_HAS_MPI AND SUPERLDG_HAS_TRILINOS)
  set(SUPERLDG_DISTRIBUTES ON)
endif()

# Only Boost's headers are used, from deal.II's include path. Its bundled copy lacks some.
find_path(SUPERLDG_BOOST_INCLUDE_DIR boost/multiprecision/mpfr.hpp HINTS ${DEAL_II_INCLUDE_DIRS})
if(NOT SUPERLDG_BOOST_INCLUDE_DIR)
  message(FATAL_ERROR "The headers of Boost.Multiprecision were not found. "
    "Install Boost, or set SUPERLDG_BOOST_INCLUDE_DIR.")
endif()
find_package(Eigen3 REQUIRED NO_MODULE) # with a version 3.x, Eigen 5 would be rejected
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen 3.4 or later is needed, but ${Eigen3_DIR} has ${Eigen3_VERSION}.")
endif()
find_path(MPFR_INCLUDE_DIR mpfr.h REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

# deal.II's Debug and Release libraries cannot be mixed in one program.
set(SUPERLDG_FLAVOR RELEASE)
if(NOT DEAL_II_BUILD_TYPE MATCHES "Release"
    OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
  set(SUPERLDG_FLAVOR DEBUG)
endif()

message(STATUS "SuperLDG: deal.II ${DEAL_II_PACKAGE_VERSION} (${SUPERLDG_FLAVOR}) in ${DEAL_II_PATH}, "
  "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, Eigen ${Eigen3_VERSION}")
message(STATUS "SuperLDG: MPI ${SUPERLDG_HAS_MPI}, Trilinos ${SUPERLDG_HAS_TRILINOS}, "
  "distributed meshes ${SUPERLDG_DISTRIBUTES}")

# As deal_ii_setup_target(), but private, so that the installed target does not pass on the flags
# and paths of this build; and without the debug symbols of Release, which double the build time.
function(superldg_use_deal_ii target)
  separate_arguments(flags UNIX_COMMAND
    "${DEAL_II_WARNING_FLAGS} ${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${SUPERLDG_FLAVOR}}")
  list(FILTER flags EXCLUDE REGEX "^-g$|^-funroll|^-ffile-prefix-map|^-std=|^-ffast-math$")
  target_compile_options(${target} PRIVATE ${flags} $<$<BOOL:${SUPERLDG_WERROR}>:-Werror>
    $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-unknown-warning-option>)
  target_compile_definitions(${target} PRIVATE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${SUPERLDG_FLAVOR}})
  target_include_directories(${target} SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
  target_link_libraries(${target} PRIVATE ${DEAL_II_TARGET_${SUPERLDG_FLAVOR}})
  set_property(TARGET ${target} APPEND_STRING PROPERTY LINK_FLAGS " ${DEAL_II_LINKER_FLAGS}")
endfunction()
