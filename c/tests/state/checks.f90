! What the tests in Fortran share.
module checks
  use, intrinsic :: iso_fortran_env, only: error_unit, int32, int64, real32, real64
  use trueorbit
  implicit none

  character(len=*), parameter :: family = "c487b7a416fb68039b8b431d"
  character(len=*), parameter :: chain = "chain1-"//family//"-17", orbit = "orbit1-"//family//"-17"

contains

  recursive subroutine check(holds, what)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: what
    if (.not. holds) then
      write (error_unit, *) "failed: ", what, "; last error: ", trueorbit_last_error()
      error stop 2
    end if
  end subroutine

  subroutine check_failure(stat, expected, part)
    integer, intent(in) :: stat, expected
    character(len=*), intent(in) :: part
    call check(stat == expected, part)
    call check(index(trueorbit_last_error(), part) > 0, part)
  end subroutine

  ! Comparing doubles could trap, and an optimiser may take a subnormal for zero.
  elemental integer(int64) function bits(x)
    real(real64), intent(in) :: x
    bits = transfer(x, bits)
  end function
end module
