# Has trueorbit.f90 written by a process of its own, which shares no name with a user's project.

file(GLOB_RECURSE fortran_templates ${CMAKE_CURRENT_LIST_DIR}/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${fortran_templates})
execute_process(COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_LIST_DIR}/write.cmake
    WORKING_DIRECTORY ${PROJECT_BINARY_DIR} RESULT_VARIABLE failed)
if(failed)
    message(FATAL_ERROR "trueorbit.f90 could not be written")
endif()
