# deal.II's harness: each NAME.output is a test, with NAME.cc or NAME.prm.in beside it.
find_program(SUPERLDG_NUMDIFF numdiff)
find_package(Python3 3.9 COMPONENTS Interpreter QUIET)
if(NOT SUPERLDG_NUMDIFF OR NOT Python3_FOUND OR NOT CMAKE_BUILD_TYPE MATCHES "^(Debug|Release)$")
  message(STATUS "No tests: they need numdiff, Python 3, and a Debug or Release build.")
  return()
endif()

set(NUMDIFF_EXECUTABLE ${CMAKE_CURRENT_SOURCE_DIR}/relative-numdiff)
set(DEAL_II_MPIEXEC ${PROJECT_SOURCE_DIR}/scripts/mpirun)
set(TEST_TARGET superldg)
set(TEST_LIBRARIES superldg_library)
string(REGEX REPLACE "(^| )(-g|-funroll-[a-z-]*|-ffile-prefix-map[^ ]*)" "" DEAL_II_CXX_FLAGS "${DEAL_II_CXX_FLAGS}")
string(APPEND DEAL_II_CXX_FLAGS_RELEASE " -O1") # a test spends its time in the compiler
add_compile_options($<$<BOOL:${SUPERLDG_WERROR}>:-Werror>
  "$<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-unknown-warning-option;-Wno-ignored-optimization-argument>")

add_custom_target(test_programs)
function(superldg_pickup_tests)
  deal_ii_pickup_tests()
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  list(FILTER targets EXCLUDE REGEX "\\.test$")
  add_dependencies(test_programs superldg ${targets})
endfunction()

set(categories numerics expression method study library cookbook release)
set(program_files analysis answers comparison data failures files following hard_problems input
  mesh_files meshes models narrow_features
  one_problem orders portable quantities reference release reports steps stopping sweeps true_digits typed typed_entries)
set(parallel_tests OFF)
if(SUPERLDG_DISTRIBUTES AND DEAL_II_WITH_P4EST) # the tests of the library bring p4est's meshes
  set(parallel_tests ON)
  list(APPEND categories parallel)
  list(APPEND program_files parallel)
endif()
foreach(category ${categories})
  add_subdirectory(${category})
endforeach()

foreach(name ${program_files})
  add_test(NAME program/${name} COMMAND Python3::Interpreter -B -m unittest test_${name}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/program)
  list(APPEND program_tests program/${name})
endforeach()
set_tests_properties(${program_tests} PROPERTIES LABELS program TIMEOUT 900
  ENVIRONMENT SUPERLDG=$<TARGET_FILE:superldg>)

foreach(name install fetch-content)
  add_test(NAME package/${name}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/${name} ${PROJECT_BINARY_DIR} ${DEAL_II_PATH}
      ${parallel_tests})
  set_tests_properties(package/${name} PROPERTIES LABELS package TIMEOUT 1800)
endforeach()

# Never built. It gives clang-tidy the flags for the sources that belong to no other target.
file(GLOB other_sources CONFIGURE_DEPENDS ../examples/*/*.cc fuzz/*.cc)
add_library(other_sources OBJECT EXCLUDE_FROM_ALL ${other_sources})
superldg_use_deal_ii(other_sources)
target_link_libraries(other_sources PRIVATE superldg_library)
