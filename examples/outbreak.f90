! An outbreak that spreads from town to town. outbreak.py, .cpp and .f90 print the same digits.
!
! With `trueorbit serve` running: outbreak_fortran
program outbreak
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use trueorbit
  implicit none

  integer, parameter :: towns = 8, weeks = 12
  character(len=24) :: family
  type(trueorbit_rng) :: rng
  real(real64) :: contact(towns), cost, bill
  integer(int64) :: sick(towns), caught, still, cases
  integer :: task, week, town

  call trueorbit_job("outbreak", family)
  print "(2a)", "family ", family
  call rng%chain(family, 0_int64)
  do task = 0, 3
    call rng%set_task(task)
    call rng%gamma(2.5_real64, 0.6_real64, contact)
    call rng%poisson(4.0_real64, sick)
    cases = 0
    cost = 0
    do week = 1, weeks
      call rng%shuffle(sick) ! they travel
      do town = 1, towns
        call rng%poisson(contact(town)*real(sick(town), real64), caught)
        call rng%binomial(sick(town), 0.3_real64, still)
        sick(town) = caught + still
        cases = cases + caught
      end do
      call rng%gamma(real(cases, real64) + 0.5_real64, 1.0_real64, bill)
      cost = cost + bill
    end do
    print "(a, i0, i12, es25.16)", "task ", task, cases, cost
  end do
end program
