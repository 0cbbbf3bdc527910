# Plain states, and the two things that are built on them: GSL's generator and the Fortran module.

find_package(GSL REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS Fortran)
find_package(Threads REQUIRED)

include_directories(..)
add_program_test(state state.c trueorbit::trueorbit Threads::Threads m)
add_program_test(gsl gsl.c trueorbit::trueorbit GSL::gsl)
target_sources(gsl PRIVATE gsl_elsewhere.cpp)
add_fatal_test(gsl "trueorbit: word 9007199254740992 goes past the end")
add_test(NAME gsl_stops_after_a_bad_seed COMMAND sh -c "! said=$($<TARGET_FILE:gsl> seed 2>&1) &&
    echo $said | grep 'task 281474976710656 is too large.* gsl_rng_set'")

# add_fortran_test(NAME FLAGS...): the flags are given to the module too, as a project's are.
get_target_property(module_source trueorbit_fortran SOURCES)
function(add_fortran_test name)
    add_executable(${name} ${module_source} checks.f90 answers.f90 distributions.f90 habits.f90
        module.f90)
    set_target_properties(${name} PROPERTIES COMPILE_OPTIONS "${ARGN}" LINK_OPTIONS "${ARGN}"
        Fortran_MODULE_DIRECTORY ${name}-modules)
    target_link_libraries(${name} trueorbit::trueorbit OpenMP::OpenMP_Fortran)
    add_test(NAME ${name} COMMAND sh -c "ulimit -s 1024 && exec $<TARGET_FILE:${name}>"
        WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    # That is how a program that stops reports a floating-point flag.
    set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "signalling|warning")
endfunction()
add_fortran_test(fortran_checked -fsanitize=address -fcheck=all -cpp
    -fdefault-real-8 -fdefault-integer-8 -finit-real=snan -finit-integer=-1 -finit-derived
    -ffpe-trap=invalid,zero,overflow,denormal)
add_fortran_test(fortran_fast -Ofast)
add_fatal_test(fortran_checked "trueorbit: the generator has no stream")
set_tests_properties(fortran_checked_stops PROPERTIES TIMEOUT 60)
