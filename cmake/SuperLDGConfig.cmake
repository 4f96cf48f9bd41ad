include(${CMAKE_CURRENT_LIST_DIR}/SuperLDGTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/SetupTarget.cmake)
