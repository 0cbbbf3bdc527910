# Has cargo build the crate into `archive`, from which both libraries are made.

find_program(TRUEORBIT_CARGO cargo HINTS $ENV{CARGO_HOME}/bin $ENV{HOME}/.cargo/bin REQUIRED)

set(target_folder ${PROJECT_BINARY_DIR}/cargo)
if(DEFINED ENV{CARGO_TARGET_DIR})
    get_filename_component(target_folder $ENV{CARGO_TARGET_DIR} ABSOLUTE)
endif()
string(REGEX REPLACE "^dev$" debug profile_folder ${TRUEORBIT_CARGO_PROFILE})

set(cargo_flags --locked --profile ${TRUEORBIT_CARGO_PROFILE} --target-dir ${target_folder})
if(NOT TRUEORBIT_CLIENT)
    list(APPEND cargo_flags --no-default-features)
endif()
if(DEFINED ENV{CARGO_BUILD_TARGET})
    list(APPEND cargo_flags --target $ENV{CARGO_BUILD_TARGET})
    string(PREPEND profile_folder $ENV{CARGO_BUILD_TARGET}/)
endif()

set(name ${CMAKE_STATIC_LIBRARY_PREFIX}trueorbit_c${CMAKE_STATIC_LIBRARY_SUFFIX})
set(built ${target_folder}/${profile_folder}/${name})
set(archive ${PROJECT_BINARY_DIR}/${name})

# Cargo's archive shows every symbol of Rust's standard library, and so can clash with another Rust
# library in the same program. Where GNU's tools are at hand, they leave only our functions.
set(linker_help)
set(hide_rust)
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF" AND CMAKE_OBJCOPY)
    find_program(TRUEORBIT_LD NAMES ${CMAKE_LINKER}.bfd ld.bfd)
    execute_process(COMMAND ${TRUEORBIT_LD} --help OUTPUT_VARIABLE linker_help ERROR_QUIET)
endif()
if(linker_help MATCHES "--force-group-allocation")
    set(object ${PROJECT_BINARY_DIR}/trueorbit.o)
    list(TRANSFORM functions PREPEND --require-defined= OUTPUT_VARIABLE roots)
    set(hide_rust
        COMMAND ${TRUEORBIT_LD} -r --gc-sections --force-group-allocation --strip-debug ${roots}
            -o ${object} ${built}
        # Imports that only the dropped code used would fail the link, but Rust's names stay, for
        # profilers. Its bitcode would trip the plugin of a linker that has an older LLVM.
        COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=trueorbit_*
            --strip-unneeded --keep-symbol=trueorbit_* --keep-symbol=_ZN* --keep-symbol=_R*
            --remove-section=.llvmbc --remove-section=.llvmcmd ${object}
        COMMAND ${CMAKE_AR} rcsD ${object}.a ${object})
    set(built ${object}.a)
endif()

add_custom_target(trueorbit_archive
    COMMAND ${TRUEORBIT_CARGO} build --manifest-path ${PROJECT_SOURCE_DIR}/Cargo.toml ${cargo_flags}
    ${hide_rust}
    COMMAND ${CMAKE_COMMAND} -E copy_if_different ${built} ${archive}
    BYPRODUCTS ${archive}
    # Cargo looks for its settings from here, and a source archive's name its own crates.
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    USES_TERMINAL VERBATIM)
