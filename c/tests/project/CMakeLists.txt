# A user's project, in the LANGUAGES given. TAKE says how it gets the library. Building it runs it.
cmake_minimum_required(VERSION 3.18)
project(user LANGUAGES ${LANGUAGES})
set(CMAKE_C_STANDARD 90)
set(CMAKE_CXX_STANDARD 14)

# Names that the library must leave to its users.
foreach(name trueorbit static object)
    add_custom_target(${name})
    set(${name} "not ours")
endforeach()

if(TAKE STREQUAL FetchContent)
    include(FetchContent)
    FetchContent_Declare(trueorbit SOURCE_DIR ${PROJECT_SOURCE_DIR}/../../.. SOURCE_SUBDIR c)
    FetchContent_MakeAvailable(trueorbit)
else()
    find_package(trueorbit REQUIRED)
endif()

function(run source library)
    string(MAKE_C_IDENTIFIER ${source}_${library} name)
    add_executable(${name} ${source})
    target_link_libraries(${name} trueorbit::${library})
    add_custom_command(TARGET ${name} POST_BUILD COMMAND ${name})
endfunction()

run(main.c trueorbit)
run(main.c static)
if(CXX IN_LIST LANGUAGES)
    run(main.cpp trueorbit)
    run(main.cpp static)
else()
    # CMake then knows of C++, but has no compiler for it in this folder.
    add_subdirectory(elsewhere)
endif()
if(Fortran IN_LIST LANGUAGES)
    run(main.f90 fortran)
endif()
