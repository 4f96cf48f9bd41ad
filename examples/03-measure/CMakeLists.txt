cmake_minimum_required(VERSION 3.19)
project(measure)

find_package(SuperLDG 1.0 REQUIRED)

add_executable(measure measure.cc)
superldg_setup_target(measure)
