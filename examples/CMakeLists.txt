# Builds the examples in C++ and Fortran against an installed C library. See docs/c.md.
cmake_minimum_required(VERSION 3.18)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "")
endif()
project(trueorbit_examples LANGUAGES CXX Fortran)
set(CMAKE_CXX_STANDARD 17)

find_package(trueorbit REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

add_executable(ising ising.cpp)
target_link_libraries(ising trueorbit::trueorbit MPI::MPI_CXX)

add_executable(outbreak outbreak.cpp)
target_link_libraries(outbreak trueorbit::trueorbit)

add_executable(walk walk.f90)
target_link_libraries(walk trueorbit::fortran)

add_executable(outbreak_fortran outbreak.f90)
target_link_libraries(outbreak_fortran trueorbit::fortran)
