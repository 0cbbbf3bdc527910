# Writes trueorbit.f90. Fortran 2008 has no argument of any rank, so each draw needs a procedure
# for each type and each rank from 0 to 15.

set(scalar [[

  subroutine @name@(self, x, stat)
    class(trueorbit_rng), intent(inout) :: self
    @type@, intent(out), target :: x
    integer, intent(out), optional :: stat
    call report(c_fill(self%state, @kind@, c_loc(x), 1_c_size_t), stat)
  end subroutine
]])
set(array [[

  subroutine @name@(self, x, stat)
    class(trueorbit_rng), intent(inout) :: self
    @type@, intent(out) :: x(@shape@)
    integer, intent(out), optional :: stat
    call fill_@precision@(self, @kind@, x, size(x, kind=c_size_t), stat)
  end subroutine
]])

# Adds to `bindings` and `procedures`. `kind` is the number that trueorbit_state.h gives the draw.
macro(add_draw draw base precision_ kind_)
    set(type "${base}(${precision_})")
    set(precision ${precision_})
    set(kind ${kind_}_c_int)
    set(template "${scalar}")
    set(colons)
    foreach(rank RANGE 15)
        set(name ${draw}_${precision}_${rank})
        list(JOIN colons , shape)
        string(CONFIGURE "${template}" procedure @ONLY)
        string(APPEND procedures "${procedure}")
        string(APPEND bindings "    procedure, private :: ${name}\n")
        string(APPEND bindings "    generic :: ${draw} => ${name}\n")
        set(template "${array}")
        list(APPEND colons :)
    endforeach()
endmacro()

add_draw(words integer int32 0)
add_draw(uniform real real64 1)
add_draw(open_uniform real real64 2)
add_draw(normal real real64 3)
add_draw(exponential real real64 4)
add_draw(uniform real real32 5)
add_draw(open_uniform real real32 6)
add_draw(normal real real32 7)
add_draw(exponential real real32 8)
configure_file(fortran/trueorbit.f90.in trueorbit.f90 @ONLY)
