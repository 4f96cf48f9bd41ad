superldg_pickup_tests()
