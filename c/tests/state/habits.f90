! What large codes do to a library. CMakeLists.txt has the flags that make each a test.
module habits
  use checks
  implicit none

contains

  recursive function digest_of_task(task) result(digest)
    integer(int64), intent(in) :: task
    integer(int64) :: digest, k
    type(trueorbit_rng) :: rng
    real(real64) :: x, table(3, 50)
    integer :: i, stat
    call rng%chain(family, 0_int64)
    call rng%set_task(task)
    digest = 0
    do i = 1, 200
      call rng%normal(x)
      call rng%exponential(table(::2, :))
      call rng%below(1000_int64, k)
      call rng%resume(rng%checkpoint())
      call rng%seek(-task - 1, stat)
      digest = ieor(ishftc(digest, 1), ieor(bits(x), bits(table(3, 50))))
      digest = ieor(digest, k + len(trueorbit_last_error(), int64))
    end do
  end function

  subroutine threads_draw_at_once()
    integer(int64) :: found(0:31), task
    !$omp parallel do num_threads(4) schedule(dynamic)
    do task = 0, 31
      found(task) = digest_of_task(task)
    end do
    do task = 0, 31
      call check(found(task) == digest_of_task(task), "threads")
    end do
  end subroutine

  subroutine a_long_row_takes_little_stack()
    type(trueorbit_rng) :: rng
    real(real64), allocatable :: v(:, :)
    real(real64) :: last
    integer(int64), parameter :: n = 400000
    allocate (v(2, n), source=0.0_real64)
    call rng%open(chain)
    call rng%uniform(v(1, :))
    call rng%seek(2*(n - 1))
    call rng%uniform(last)
    call check(bits(v(1, n)) == bits(last) .and. bits(v(2, n)) == 0, "a long row")
  end subroutine

  subroutine a_long_orbit_traps_nothing()
    type(trueorbit_rng) :: rng
    real(real64), allocatable :: x(:)
    real(real64) :: last
    allocate (x(50000))
    call rng%open(orbit)
    call rng%set_threads(2)
    call rng%normal(x)
    call rng%seek(rng%position() - 2)
    call rng%normal(last)
    call check(bits(x(size(x))) == bits(last), "a long orbit")
  end subroutine

  subroutine calls_work_inside_io()
    type(trueorbit_rng) :: rng
    character(len=200) :: line
    call rng%open(chain)
    write (line, "(a, 1x, i0)") trim(rng%id()), rng%position()
    call check(line == chain//" 0", "inside a write")
  end subroutine
end module
