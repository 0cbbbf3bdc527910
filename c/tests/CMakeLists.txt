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

# add_program_test(NAME SOURCE LIBRARIES...)
function(add_program_test name source)
    add_executable(${name} ${source})
    target_link_libraries(${name} ${ARGN})
    add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

# add_fatal_test(PROGRAM MESSAGE): given an argument, the program must end with that message.
function(add_fatal_test program message)
    add_test(NAME ${program}_stops COMMAND sh -c
        "! said=$($<TARGET_FILE:${program}> stop 2>&1) && echo $said | grep '${message}'")
endfunction()

add_program_test(library library.c trueorbit::static m)
add_program_test(jobs jobs.c trueorbit::trueorbit)
add_program_test(engine engine.cpp trueorbit::trueorbit)

add_program_test(distributions_c distributions.c trueorbit::trueorbit m)
add_program_test(distributions_cxx distributions.cpp trueorbit::trueorbit)
target_compile_options(distributions_cxx PRIVATE -ffast-math)
# Linking with it makes the CPU flush subnormal numbers to zero.
target_link_options(distributions_cxx PRIVATE -ffast-math)

add_program_test(habits habits.cpp trueorbit::static)
add_fatal_test(habits "trueorbit: task 281474976710656 is too large")
target_compile_features(habits PRIVATE cxx_std_20)
target_compile_options(habits PRIVATE -ffast-math -fno-exceptions -fno-rtti -fvisibility=hidden
    -fshort-enums -funsigned-char -D_GLIBCXX_DEBUG -D_GLIBCXX_USE_CXX11_ABI=0)

add_subdirectory(state)
