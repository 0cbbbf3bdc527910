# What each system's linker needs: `system_libraries`, and for the shared library `shared_options`
# and `shared_sources`, which take the headers' `functions` from the archive and show nothing else.

set(functions)
foreach(header include/trueorbit.h include/trueorbit_state.h)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
    file(READ ${header} text)
    # Names that end in an underscore are the header's own.
    string(REGEX MATCHALL "trueorbit_[a-z0-9_]*[a-z0-9]\\(" found "${text}")
    list(APPEND functions ${found})
endforeach()
list(TRANSFORM functions REPLACE "\\(" "")
list(REMOVE_DUPLICATES functions)

set(exports ${PROJECT_BINARY_DIR}/exports)
set(shared_sources)
set(shared_options)
if(WIN32)
    set(system_libraries advapi32 bcrypt dbghelp ntdll userenv ws2_32)
    list(JOIN functions "\n" lines)
    file(GENERATE OUTPUT ${exports}.def CONTENT "EXPORTS\n${lines}\n")
    set(shared_sources ${exports}.def)
elseif(APPLE)
    set(system_libraries iconv "-framework CoreFoundation" "-framework Security")
    list(JOIN functions "\n_" lines)
    file(GENERATE OUTPUT ${exports} CONTENT "_${lines}\n")
    set(shared_options LINKER:-exported_symbols_list,${exports} LINKER:-dead_strip)
else()
    set(system_libraries pthread dl m)
    file(GENERATE OUTPUT ${exports} CONTENT "{ global: ${functions}; local: *; };\n")
    list(TRANSFORM functions PREPEND -u OUTPUT_VARIABLE shared_options)
    # A name's look-up can outlast its call, so dlclose must leave the code in place.
    list(APPEND shared_options LINKER:--version-script,${exports} LINKER:--gc-sections
        LINKER:--no-undefined LINKER:-z,nodelete)
endif()
