# Adds trueorbit::fortran, if the project has enabled Fortran. A .mod file suits one compiler, so
# the module is built by that of the project which uses it.
function(trueorbit_add_fortran source)
    if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET trueorbit::fortran)
        return()
    endif()
    add_library(trueorbit_fortran STATIC EXCLUDE_FROM_ALL "${source}")
    set_target_properties(trueorbit_fortran PROPERTIES
        Fortran_MODULE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/trueorbit-modules"
        INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_BINARY_DIR}/trueorbit-modules"
        # Older projects set the fixed form and the preprocessor for all their files.
        Fortran_FORMAT FREE Fortran_PREPROCESS OFF
        POSITION_INDEPENDENT_CODE ON)
    target_link_libraries(trueorbit_fortran PUBLIC trueorbit::trueorbit)
    add_library(trueorbit::fortran ALIAS trueorbit_fortran)
endfunction()
