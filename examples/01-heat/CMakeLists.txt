cmake_minimum_required(VERSION 3.19)
project(heat)

find_package(SuperLDG 1.0 REQUIRED)

add_executable(heat heat.cc)
superldg_setup_target(heat)
