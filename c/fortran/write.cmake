# Writes trueorbit.f90. Fortran 2008 has no argument of any rank, so each draw needs a procedure
# for each type and each rank from 0 to 15. Their templates are in draws/.
cmake_minimum_required(VERSION 3.18)

# Appends a template to the variable `text`, with the caller's variables put in.
macro(append_template text template)
    file(READ ${CMAKE_CURRENT_LIST_DIR}/${template}.f90.in piece)
    string(CONFIGURE "${piece}" piece @ONLY)
    string(APPEND ${text} "\n${piece}")
endmacro()

# Adds the procedure of a template, as the case of `rng%draw` for this `precision` and `rank`.
macro(add_case draw template)
    set(name ${draw}_${precision}_${rank})
    append_template(procedures draws/${template})
    string(APPEND bindings "    procedure, private :: ${name}\n")
    string(APPEND bindings "    generic :: ${draw} => ${name}\n")
endmacro()

macro(set_precision name)
    set(precision ${name})
    string(REGEX REPLACE "^int.*" "integer" base ${precision})
    string(REGEX REPLACE "[0-9]+" "" base ${base})
    set(type "${base}(${precision})")
endmacro()

macro(set_dimensions)
    string(REPEAT ",:" ${rank} colons)
    string(SUBSTRING ${colons} 1 -1 colons)
    string(REPLACE : 1 ones ${colons})
endmacro()

# `number` is the kind that trueorbit_state.h gives the draw. Words and uniform doubles come
# straight from a state's words, and the others from those that the library converted ahead.
macro(add_variate draw precision_name number)
    set_precision(${precision_name})
    set(kind ${number}_c_int)
    if(precision STREQUAL real64)
        set(words 2)
        set(bits "pair_at(state, slot)")
    else()
        set(words 1)
        set(bits "state%words(slot)")
    endif()
    set(value "transfer(${bits}, x)")
    set(slot next)
    set(is_converted "")
    if(${number} EQUAL 1)
        set(value "real(shiftr(${bits}, 11), real64)*2.0_real64**(-53)")
    elseif(${number} GREATER 1)
        set(slot "next - state%lag")
        set(is_converted " .and. state%kind == ${number} &\n          .and. \
slot + ${words} <= state%lag .and. mod(slot, ${words}) == 0")
    endif()
    set(rank 0)
    add_case(${draw} single)
    foreach(rank RANGE 1 15)
        set_dimensions()
        add_case(${draw} array)
    endforeach()
endmacro()

append_template(interfaces interfaces)

foreach(precision_name int32 real32 real64)
    set_precision(${precision_name})
    foreach(rank RANGE 1 15)
        set_dimensions()
        append_template(procedures draws/fill)
    endforeach()
endforeach()

add_variate(words int32 0)
add_variate(uniform real64 1)
add_variate(open_uniform real64 2)
add_variate(normal real64 3)
add_variate(exponential real64 4)
add_variate(uniform real32 5)
add_variate(open_uniform real32 6)
add_variate(normal real32 7)
add_variate(exponential real32 8)

configure_file(${CMAKE_CURRENT_LIST_DIR}/trueorbit.f90.in trueorbit.f90 @ONLY)
