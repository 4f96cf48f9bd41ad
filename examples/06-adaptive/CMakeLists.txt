cmake_minimum_required(VERSION 3.19)
project(adaptive)

find_package(SuperLDG 1.2 REQUIRED)

add_executable(adaptive adaptive.cc)
superldg_setup_target(adaptive)
