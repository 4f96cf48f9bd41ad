cmake_minimum_required(VERSION 3.19)
project(start)

find_package(SuperLDG 1.0 REQUIRED)

add_executable(start start.cc)
superldg_setup_target(start)
