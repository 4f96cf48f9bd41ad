cmake_minimum_required(VERSION 3.19)
project(curved)

find_package(SuperLDG 1.2 REQUIRED)

add_executable(curved curved.cc)
superldg_setup_target(curved)
configure_file(ring.inp ring.inp COPYONLY)
