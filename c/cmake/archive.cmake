# Has cargo build the crate, and links that into one object file, `object`, for both libraries.
#
# Only the headers' functions stay global. Cargo's own archive also shows every symbol of Rust's
# standard library, and so clashes with any other Rust library in the same program.

if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
    message(FATAL_ERROR "The C library builds on Linux only, and this is ${CMAKE_SYSTEM_NAME}")
endif()
find_program(TRUEORBIT_CARGO cargo HINTS $ENV{CARGO_HOME}/bin $ENV{HOME}/.cargo/bin REQUIRED)
find_program(TRUEORBIT_LD NAMES ld.bfd ld REQUIRED)

set(target_folder ${PROJECT_BINARY_DIR}/cargo)
if(DEFINED ENV{CARGO_TARGET_DIR})
    get_filename_component(target_folder $ENV{CARGO_TARGET_DIR} ABSOLUTE)
endif()
string(REGEX REPLACE "^dev$" debug profile_folder ${TRUEORBIT_CARGO_PROFILE})

set(cargo_flags --locked --profile ${TRUEORBIT_CARGO_PROFILE} --target-dir ${target_folder})
if(NOT TRUEORBIT_CLIENT)
    list(APPEND cargo_flags --no-default-features)
endif()

# The link fails if a header declares a function that the crate lacks.
set(functions)
foreach(header include/trueorbit.h include/trueorbit_state.h)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
    file(READ ${header} text)
    # Names that end in an underscore are the header's own.
    string(REGEX MATCHALL "trueorbit_[a-z0-9_]*[a-z0-9]\\(" found "${text}")
    list(APPEND functions ${found})
endforeach()
list(TRANSFORM functions REPLACE "(.*)\\(" "--require-defined=\\1")

set(object ${PROJECT_BINARY_DIR}/trueorbit.o)
add_custom_target(trueorbit_object
    COMMAND ${TRUEORBIT_CARGO} build --manifest-path ${PROJECT_SOURCE_DIR}/Cargo.toml ${cargo_flags}
    COMMAND ${TRUEORBIT_LD} -r --gc-sections --force-group-allocation --strip-debug ${functions}
        -o linked.o ${target_folder}/${profile_folder}/libtrueorbit_c.a
    # Imports that only the dropped code used would fail the link, but Rust's names stay, for
    # profilers. Its bitcode would trip the plugin of a linker that has an older LLVM.
    COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=trueorbit_*
        --strip-unneeded --keep-symbol=trueorbit_* --keep-symbol=_ZN* --keep-symbol=_R*
        --remove-section=.llvmbc --remove-section=.llvmcmd linked.o
    COMMAND ${CMAKE_COMMAND} -E copy_if_different linked.o ${object}
    BYPRODUCTS ${object} linked.o
    USES_TERMINAL VERBATIM)
