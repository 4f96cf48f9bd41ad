find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. "
    "Run scripts/install-dependencies, or set DEAL_II_DIR.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "SuperLDG needs a deal.II with ${feature}; the one in ${DEAL_II_PATH} has none.")
  endif()
endforeach()
if(NOT DEAL_II_TARGET_CONFIG_INCLUDED)
  include(${DEAL_II_TARGET_CONFIG})
  set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)
endif()

find_package(Boost 1.70 REQUIRED COMPONENTS program_options)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_path(MPFR_INCLUDE_DIR mpfr.h REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

# deal.II's Debug and Release libraries cannot be mixed in one program.
set(SUPERLDG_FLAVOR RELEASE)
if(NOT DEAL_II_BUILD_TYPE MATCHES "Release"
    OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
  set(SUPERLDG_FLAVOR DEBUG)
endif()

# As deal_ii_setup_target(), but private, so that the installed target does not pass on the flags
# and paths of this build; and without the debug symbols of Release, which double the build time.
function(superldg_use_deal_ii target)
  separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${SUPERLDG_FLAVOR}}")
  list(FILTER flags EXCLUDE REGEX "^-g$|^-funroll|^-ffile-prefix-map|^-std=|^-ffast-math$")
  target_compile_options(${target} PRIVATE ${flags} $<$<BOOL:${SUPERLDG_WERROR}>:-Werror>)
  target_compile_definitions(${target} PRIVATE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${SUPERLDG_FLAVOR}})
  target_include_directories(${target} SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
  target_link_libraries(${target} PRIVATE ${DEAL_II_TARGET_${SUPERLDG_FLAVOR}})
  set_property(TARGET ${target} APPEND_STRING PROPERTY LINK_FLAGS " ${DEAL_II_LINKER_FLAGS}")
endfunction()
