# superldg_setup_target(TARGET) stands in for deal_ii_setup_target(TARGET), and links SuperLDG.
# It takes the same deal.II as SuperLDG does, since Debug and Release cannot share a program.
macro(superldg_setup_target _superldg_target)
  get_target_property(_superldg_flavor SuperLDG::SuperLDG SUPERLDG_FLAVOR)
  get_target_property(_superldg_deal_ii SuperLDG::SuperLDG SUPERLDG_DEAL_II_PATH)
  if(NOT DEAL_II_PROJECT_CONFIG_INCLUDED)
    find_package(deal.II 9.4 REQUIRED HINTS ${_superldg_deal_ii})
  endif()
  if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND _superldg_flavor STREQUAL "RELEASE")
    message(NOTICE "${_superldg_target} gets the Release deal.II, because this SuperLDG was built "
      "with it. For deal.II's assertions, build SuperLDG with -DCMAKE_BUILD_TYPE=Debug.")
  endif()
  deal_ii_setup_target(${_superldg_target} ${_superldg_flavor})
  target_link_libraries(${_superldg_target} SuperLDG::SuperLDG)
endmacro()
