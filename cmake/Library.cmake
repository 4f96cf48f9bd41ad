file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS source/*/*.cc)
add_library(superldg_library SHARED ${library_sources})
add_library(SuperLDG::SuperLDG ALIAS superldg_library)
set_target_properties(superldg_library PROPERTIES
  OUTPUT_NAME superldg EXPORT_NAME SuperLDG
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  VISIBILITY_INLINES_HIDDEN ON INSTALL_RPATH_USE_LINK_PATH ON
  SUPERLDG_FLAVOR ${SUPERLDG_FLAVOR} SUPERLDG_DEAL_II_PATH ${DEAL_II_PATH}
  EXPORT_PROPERTIES "SUPERLDG_FLAVOR;SUPERLDG_DEAL_II_PATH")

target_include_directories(superldg_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(superldg_library SYSTEM PUBLIC ${MPFR_INCLUDE_DIR})
target_include_directories(superldg_library SYSTEM AFTER PUBLIC ${SUPERLDG_BOOST_INCLUDE_DIR})
target_link_libraries(superldg_library PUBLIC ${MPFR_LIBRARY} ${GMP_LIBRARY}
  PRIVATE Eigen3::Eigen)
target_compile_features(superldg_library PUBLIC cxx_std_17)
target_compile_definitions(superldg_library PUBLIC SUPERLDG_FLAVOR_${SUPERLDG_FLAVOR}
  $<$<NOT:$<BOOL:${SUPERLDG_HAS_MPI}>>:SUPERLDG_WITHOUT_MPI>
  $<$<NOT:$<BOOL:${SUPERLDG_HAS_TRILINOS}>>:SUPERLDG_WITHOUT_TRILINOS>
  PRIVATE SUPERLDG_VERSION="${PROJECT_VERSION}")
superldg_use_deal_ii(superldg_library)

# Contraction to fused multiply-add would break the exact sums of double-double arithmetic.
target_compile_options(superldg_library PUBLIC -ffp-contract=off PRIVATE -fno-semantic-interposition)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(source/numerics/kernel_avx2.cc PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
endif()

# In a unity file GCC takes each source for a header, and warns of its local types.
target_compile_options(superldg_library PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
set_target_properties(superldg_library PROPERTIES UNITY_BUILD ${SUPERLDG_UNITY} UNITY_BUILD_MODE GROUP
  UNITY_BUILD_CODE_AFTER_INCLUDE "#undef INSTANTIATE")
foreach(file IN LISTS library_sources)
  # The kernels have their own flags.
  if(NOT file MATCHES "/kernel_[a-z0-9]*.cc$" AND file MATCHES ".*/source/(.*)/[^/]*$")
    string(MAKE_C_IDENTIFIER ${CMAKE_MATCH_1} folder)
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${folder})
  endif()
endforeach()
