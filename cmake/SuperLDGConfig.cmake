# Before project(), CMake knows no platform, and would warn that it has no shared libraries.
get_property(_superldg_has_shared GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
set_property(GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS TRUE)
include(${CMAKE_CURRENT_LIST_DIR}/SuperLDGTargets.cmake)
set_property(GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS "${_superldg_has_shared}")
include(${CMAKE_CURRENT_LIST_DIR}/SetupTarget.cmake)
