! The loops in Fortran that states.cpp times.
module loops
  use, intrinsic :: iso_c_binding
  use trueorbit
  implicit none
  type(trueorbit_rng) :: rng, particle
  integer(c_int64_t) :: task = 1000

contains

  subroutine fortran_open() bind(c)
    call rng%open("chain1-c487b7a416fb68039b8b431d-17")
    particle = rng
  end subroutine

  subroutine fortran_bulk_uniforms(out, count) bind(c)
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: out(count)
    call rng%uniform(out)
  end subroutine

  subroutine fortran_bulk_normals(out, count) bind(c)
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: out(count)
    call rng%normal(out)
  end subroutine

  subroutine fortran_uniforms(out, count) bind(c)
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: out(count)
    integer(c_size_t) :: i
    do i = 1, count
      call rng%uniform(out(i))
    end do
  end subroutine

  subroutine fortran_normals(out, count) bind(c)
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: out(count)
    integer(c_size_t) :: i
    do i = 1, count
      call rng%normal(out(i))
    end do
  end subroutine

  subroutine fortran_tasks(out, count, factor) bind(c)
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: out(count)
    integer(c_int64_t), value :: factor
    real(c_double) :: x
    integer(c_size_t) :: i
    integer :: j
    out = 0
    do i = 1, count
      task = mod(task*factor + 1, 2_c_int64_t**48)
      call particle%set_task(task)
      do j = 1, 10
        call particle%uniform(x)
        out(i) = out(i) + x
      end do
    end do
  end subroutine
end module
