cmake_minimum_required(VERSION 3.19)
project(parallel)

find_package(SuperLDG 1.0 REQUIRED)

add_executable(parallel parallel.cc)
superldg_setup_target(parallel)
