# benchmarks/run builds and runs these. The baseline in binary128 needs GCC's libquadmath.
add_custom_target(benchmarks)
foreach(name explicit_steps kept_scheme plain_deal_ii)
  add_executable(${name} EXCLUDE_FROM_ALL ${name}.cc)
  superldg_use_deal_ii(${name})
  target_link_libraries(${name} PRIVATE superldg_library quadmath)
  add_dependencies(benchmarks ${name} superldg)
endforeach()
