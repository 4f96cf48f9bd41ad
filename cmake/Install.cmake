include(CMakePackageConfigHelpers)
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/SuperLDG)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/SuperLDGConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)

install(TARGETS superldg)
install(TARGETS superldg_library EXPORT SuperLDGTargets)
install(EXPORT SuperLDGTargets NAMESPACE SuperLDG:: DESTINATION ${package_directory})
install(FILES cmake/SuperLDGConfig.cmake cmake/SetupTarget.cmake
  ${PROJECT_BINARY_DIR}/SuperLDGConfigVersion.cmake DESTINATION ${package_directory})
install(DIRECTORY include/superldg TYPE INCLUDE)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/superldg)
install(DIRECTORY doc examples prm DESTINATION ${CMAKE_INSTALL_DATADIR}/superldg)

if(SUPERLDG_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME superldg)
  set(CPACK_PACKAGE_CONTACT "The SuperLDG developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A program for convergence studies in extended precision, and a library.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= 9.4), libmpfr-dev") # for the headers
  include(CPack)
endif()
