# Tests an installed library, under the sanitizers. .ci/c runs them, with the server that they need.
cmake_minimum_required(VERSION 3.18)
project(trueorbit_tests LANGUAGES C CXX Fortran)
enable_testing()

add_compile_options(-g -fsanitize=address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=address,undefined)

find_package(trueorbit REQUIRED)

option(CLIENT "Whether the library has its client" ON)
if(NOT CLIENT)
    add_executable(no_client no_client.c)
    target_link_libraries(no_client trueorbit::trueorbit)
    add_test(NAME no_client COMMAND no_client)
    return()
endif()

add_executable(library library.c)
add_executable(jobs jobs.c)
add_executable(engine engine.cpp)
target_link_libraries(library trueorbit::static m)
target_link_libraries(jobs trueorbit::trueorbit)
target_link_libraries(engine trueorbit::trueorbit)

foreach(test library jobs engine)
    add_test(NAME ${test} COMMAND ${test} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()

# add_fatal_test(PROGRAM MESSAGE): given an argument, the program must end with that message.
function(add_fatal_test program message)
    add_test(NAME ${program}_stops COMMAND sh -c
        "! said=$($<TARGET_FILE:${program}> stop 2>&1) && echo $said | grep '${message}'")
endfunction()

add_subdirectory(state)
