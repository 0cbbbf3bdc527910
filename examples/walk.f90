! Random walks with normal steps and exponential waits. walk.py prints the same digits.
!
! With `trueorbit serve` running: walk
program walk
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use trueorbit
  implicit none

  character(len=24) :: family
  type(trueorbit_rng) :: rng
  real(real64) :: steps(2, 1000), waits(1000), place(2), time
  integer(int64) :: task
  integer :: i

  call trueorbit_job("walk", family)
  print "(2a)", "family ", family
  do task = 0, 3
    call rng%chain(family, task)
    call rng%normal(steps)
    call rng%exponential(waits)
    place = 0
    time = 0
    do i = 1, size(waits)
      place = place + steps(:, i)
      time = time + waits(i)
    end do
    print "(a, i0, 3es25.16)", "task ", task, place, time
  end do
end program
