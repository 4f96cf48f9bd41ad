superldg_pickup_tests()

if(NOT SUPERLDG_HAS_TRILINOS)
  get_directory_property(refused TESTS)
  list(FILTER refused INCLUDE REGEX box-2d-parallel)
  set_tests_properties(${refused} PROPERTIES PASS_REGULAR_EXPRESSION "amg needs Trilinos")
endif()
