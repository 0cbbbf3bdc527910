# Builds and installs the C library. See docs/install.md.
cmake_minimum_required(VERSION 3.18)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(trueorbit VERSION ${version} LANGUAGES C)

option(TRUEORBIT_CLIENT "Include the client, which takes jobs from a server" ON)
set(TRUEORBIT_CARGO_PROFILE release CACHE STRING "Cargo's profile: release or dev")

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
include(cmake/linking.cmake)
include(cmake/archive.cmake)
include(cmake/trueorbit-fortran.cmake)
include(fortran/generate.cmake)

# Another project may take this folder in, so each target's own name has our prefix.
function(trueorbit_add_library target kind public_name)
    add_library(${target} ${kind} cmake/empty.c)
    add_library(trueorbit::${public_name} ALIAS ${target})
    add_dependencies(${target} trueorbit_archive)
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${public_name} OUTPUT_NAME trueorbit)
    target_include_directories(${target} SYSTEM INTERFACE
        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    # Only where there is a C++ compiler: CMake fails in a folder of C if another folder has one.
    target_compile_features(${target} INTERFACE $<$<BOOL:$<CXX_COMPILER_VERSION>>:cxx_std_17>)
    target_link_libraries(${target} PRIVATE ${ARGN} ${system_libraries})
endfunction()
set_source_files_properties(cmake/empty.c PROPERTIES OBJECT_DEPENDS ${archive})

trueorbit_add_library(trueorbit_shared SHARED trueorbit ${archive})
target_sources(trueorbit_shared PRIVATE ${shared_sources})
target_link_options(trueorbit_shared PRIVATE ${shared_options})
# Functions are only ever added, so the soname stays.
set_target_properties(trueorbit_shared PROPERTIES SOVERSION 1)

trueorbit_add_library(trueorbit_static STATIC static)
add_custom_command(TARGET trueorbit_static POST_BUILD VERBATIM
    COMMAND ${CMAKE_COMMAND} -E copy ${archive} $<TARGET_FILE:trueorbit_static>)
if(MSVC)
    # There the DLL's import library is trueorbit.lib.
    set_target_properties(trueorbit_static PROPERTIES OUTPUT_NAME trueorbit_static)
endif()

trueorbit_add_fortran(${PROJECT_BINARY_DIR}/trueorbit.f90)

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/trueorbit)
configure_package_config_file(cmake/trueorbit-config.cmake.in trueorbit-config.cmake
    INSTALL_DESTINATION ${cmake_folder} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(trueorbit-config-version.cmake COMPATIBILITY AnyNewerVersion)

# Relative, so that an installation can be moved.
file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM system_libraries REPLACE "^[a-z].*" "-l\\0" OUTPUT_VARIABLE private_libraries)
list(JOIN private_libraries " " private_libraries)
configure_file(cmake/trueorbit.pc.in trueorbit.pc @ONLY)

install(TARGETS trueorbit_shared trueorbit_static EXPORT trueorbit-targets)
install(EXPORT trueorbit-targets NAMESPACE trueorbit:: DESTINATION ${cmake_folder})
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/trueorbit.f90 TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/trueorbit.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES
    cmake/trueorbit-fortran.cmake
    ${PROJECT_BINARY_DIR}/trueorbit-config.cmake
    ${PROJECT_BINARY_DIR}/trueorbit-config-version.cmake
    DESTINATION ${cmake_folder})
install(FILES ../LICENSE-APACHE ../LICENSE-MIT TYPE DOC)
