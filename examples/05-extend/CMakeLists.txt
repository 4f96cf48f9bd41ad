cmake_minimum_required(VERSION 3.19)
project(extend)

find_package(SuperLDG 1.1 REQUIRED)

add_executable(extend extend.cc)
superldg_setup_target(extend)
