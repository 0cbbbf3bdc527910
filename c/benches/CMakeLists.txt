# Times an installed library beside its peers. See docs/performance.md.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "")
project(trueorbit_benches LANGUAGES CXX Fortran)
set(CMAKE_CXX_STANDARD 17)

find_package(trueorbit REQUIRED)
find_package(GSL REQUIRED)
find_path(MIXMAX boost/random/mixmax.hpp REQUIRED)
find_path(RANDOM123 Random123/philox.h REQUIRED)

add_executable(peers peers.cpp)
target_include_directories(peers SYSTEM PRIVATE ${MIXMAX} ${RANDOM123})
target_compile_options(peers PRIVATE -march=native)
target_link_libraries(peers trueorbit::trueorbit GSL::gsl)

add_executable(singles singles.cpp)
target_link_libraries(singles trueorbit::trueorbit)

add_executable(states states.cpp states.f90)
target_link_libraries(states trueorbit::fortran GSL::gsl)

add_executable(distributions distributions.cpp)
target_include_directories(distributions SYSTEM PRIVATE ${MIXMAX})
target_link_libraries(distributions trueorbit::trueorbit GSL::gsl)
target_compile_options(distributions PRIVATE -march=native)
