! The Fortran module. The server is that of jobs.c.
program module_test
  use answers
  use checks
  use distributions
  use habits
  implicit none

  if (command_argument_count() > 0) then
    call a_failure_with_no_stat_stops()
    stop
  end if
  call known_answers()
  call known_draws()
  call parameters_and_results_may_have_gaps()
  call every_type_is_shuffled_alike()
  call a_bad_parameter_is_named_and_takes_no_words()
  call any_rank_fills_in_element_order()
  call single_draws_in_any_mix_are_the_librarys(chain)
  call single_draws_in_any_mix_are_the_librarys(orbit)
  call a_damaged_state_is_never_read_outside_itself()
  call every_copy_is_its_own(chain)
  call every_copy_is_its_own(orbit)
  call places_and_settings()
  call a_task_is_set()
  call failures_set_stat()
  call threads_draw_at_once()
  call a_long_row_takes_little_stack()
  call a_long_orbit_traps_nothing()
  call calls_work_inside_io()
  call jobs_come_from_the_server()
  stop ! which names any floating-point flag that was left raised

contains

  subroutine any_rank_fills_in_element_order()
    type(trueorbit_rng) :: rng
    real(real64) :: flat(1000), one, cube(10, 5, 3), gaps(40, 40), none(0, 3)
    real(real64) :: most(2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 3), joined(557)
    real(real32) :: row(6), table(2, 3)
    integer(int32) :: words(6), grid(3, 2)
    call rng%open(chain)
    call rng%normal(flat)
    call rng%seek(0_int64)
    gaps = 0
    call rng%normal(one)
    call rng%normal(cube)
    call rng%normal(none)
    call rng%normal(gaps(::2, 40:1:-2))
    call rng%normal(most)
    joined = [one, cube, gaps(::2, 40:1:-2), most]
    call check(all(transfer(joined, [0_int64]) == transfer(flat(:557), [0_int64])), "ranks")
    call check(all(transfer(gaps(2::2, :), [0_int64]) == 0), "the gaps are left")

    call rng%seek(1_int64)
    call rng%exponential(row)
    call rng%words(words)
    call rng%seek(1_int64)
    call rng%exponential(table)
    call rng%words(grid)
    call check(all(transfer(table, words) == transfer(row, words)), "real32")
    call check(all([grid] == words), "words")
  end subroutine

  ! Runs of every length and kind, so that values converted ahead are used, passed and replaced.
  subroutine single_draws_in_any_mix_are_the_librarys(id)
    character(len=*), intent(in) :: id
    character(len=*), parameter :: kinds(9) = [character(len=13) :: "words", "uniform64", &
      "open64", "normal64", "exponential64", "uniform32", "open32", "normal32", "exponential32"]
    type(trueorbit_rng) :: singly, fresh, choices
    integer(int64) :: kind, most, length, i
    integer :: run
    call choices%chain(family, 0_int64)
    call singly%open(id)
    do run = 1, 400
      call choices%below(size(kinds, kind=int64), kind)
      call choices%below(10_int64, most)
      call choices%below(2_int64**most/2 + 1, length)
      do i = 0, length
        ! A generator that has just been resumed holds nothing, so the library makes its value.
        call fresh%resume(singly%checkpoint())
        call check(drawn(singly, kinds(kind + 1)) == drawn(fresh, kinds(kind + 1)), kinds(kind + 1))
      end do
      call check(singly%position() == fresh%position(), "the position after single draws")
    end do
  end subroutine

  ! -fcheck=all would stop it. The eighth number of a state says what it holds.
  subroutine a_damaged_state_is_never_read_outside_itself()
    integer(int64), parameter :: edges(8) = [0, 1, 3, 510, 511, 512, 513, 65535]
    type(trueorbit_rng) :: rng
    integer(int64) :: fields(264)
    real(real64) :: x
    integer :: next, lag, filled, stat
    call rng%open(chain)
    call check(storage_size(rng) == storage_size(fields)*size(fields), "the size of a state")
    fields = transfer(rng, fields)
    do next = 1, size(edges)
      do lag = 1, size(edges)
        do filled = 1, size(edges)
          fields(8) = edges(next) + shiftl(edges(lag), 16) + shiftl(edges(filled), 32) &
            + shiftl(3_int64, 48)
          rng = transfer(fields, rng)
          call rng%normal(x)
          rng = transfer(fields, rng)
          call rng%uniform(x)
          call check(rng%position() == 2, "a draw from a damaged state")
        end do
      end do
    end do
    fields([1, 8]) = [1_int64, shiftl(512_int64, 32)]
    rng = transfer(fields, rng)
    call rng%uniform(x, stat)
    call check_failure(stat, trueorbit_invalid, "no stream")
  end subroutine

  ! The sanitizer reports any leak, and any second free.
  subroutine every_copy_is_its_own(id)
    character(len=*), intent(in) :: id
    type :: particle
      type(trueorbit_rng) :: rng
    end type
    type(trueorbit_rng) :: rng, assigned
    type(trueorbit_rng), allocatable :: sourced, list(:)
    type(particle), allocatable :: particles(:)
    integer(int32) :: expected(700)
    call assigned%open(chain)
    call rng%open(id)
    call rng%words(expected(1))
    assigned = rng
    allocate (sourced, source=rng)
    allocate (list(1), particles(1))
    list = [rng]
    list = [list, assigned]
    particles = [particle(rng), particle(sourced)]
    call rng%words(expected)
    call rng%open(chain)
    call check_goes_on(assigned, expected)
    call check_goes_on(sourced, expected)
    call check_goes_on(list(1), expected)
    call check_goes_on(list(2), expected)
    call check_goes_on(particles(2)%rng, expected)
  end subroutine

  subroutine check_goes_on(rng, expected)
    type(trueorbit_rng), intent(inout) :: rng
    integer(int32), intent(in) :: expected(:)
    integer(int32) :: found(size(expected))
    integer :: i
    do i = 1, size(found)
      call rng%words(found(i))
    end do
    call check(all(found == expected), "a copy goes on alike")
  end subroutine

  subroutine places_and_settings()
    type(trueorbit_rng) :: rng
    character(len=80) :: padded
    real(real64) :: x(3)
    integer :: stat
    padded = family
    call rng%chain(padded, 17_int64)
    call check(rng%id() == chain, "chain")
    call rng%orbit(padded, 17_int64)
    call rng%set_limit(9_int64)
    call rng%set_threads(2)
    call rng%uniform(x, stat)
    call check(stat == trueorbit_ok, "stat is cleared")
    call rng%uniform(x, stat)
    call check_failure(stat, trueorbit_out_of_range, "limit of 9 words")
    call check(rng%position() == 6, "position")
    call check(rng%checkpoint() == orbit//"@6", "checkpoint")
  end subroutine

  subroutine a_task_is_set()
    type(trueorbit_rng) :: rng, fresh
    real(real64) :: x, expected
    integer :: stat
    call rng%chain(family, 3_int64)
    call rng%normal(x)
    call rng%set_task(17)
    call rng%set_task(-1, stat)
    call check_failure(stat, trueorbit_invalid, "task -1 is negative")
    call rng%set_task(2_int64**48, stat)
    call check_failure(stat, trueorbit_invalid, "task 281474976710656 is too large")
    call fresh%open(chain)
    call fresh%normal(expected)
    call rng%normal(x, stat)
    call check(stat == trueorbit_ok .and. bits(x) == bits(expected), "set_task")
    call check(rng%checkpoint() == chain//"@2", "the place after set_task")
  end subroutine

  subroutine failures_set_stat()
    type(trueorbit_rng) :: rng
    integer(int64) :: k
    integer :: stat
    call check(rng%id(stat) == "", "no id")
    call check_failure(stat, trueorbit_invalid, "no stream")
    call rng%open(chain)
    call rng%chain(family, -1_int64, stat)
    call check_failure(stat, trueorbit_invalid, "task -1 is negative")
    call rng%orbit("pi", 1_int64, stat)
    call check_failure(stat, trueorbit_invalid, "24 hex digits")
    call rng%seek(-3_int64, stat)
    call check_failure(stat, trueorbit_invalid, "position -3")
    call rng%below(-6_int64, k, stat)
    call check_failure(stat, trueorbit_invalid, "n -6")
    call check(rng%checkpoint() == chain//"@0", "a failure changes nothing")
  end subroutine

  ! The unit that the message would go to is busy.
  subroutine a_failure_with_no_stat_stops()
    type(trueorbit_rng) :: rng
    write (error_unit, *) rng%checkpoint()
  end subroutine

  subroutine jobs_come_from_the_server()
    character(len=200) :: found, expected, server
    integer :: stat
    call get_environment_variable("PI_FAMILY", expected)
    call get_environment_variable("TRUEORBIT_SERVER", server)
    call trueorbit_job("pi  ", found, server=server, deadline=5.0_real64)
    call check(found == expected, "job")
    call trueorbit_job("typo", found, must_exist=.true., stat=stat)
    call check_failure(stat, trueorbit_not_found, "typo")
    call trueorbit_job("pi", found, token="wrong", stat=stat)
    call check_failure(stat, trueorbit_refused, "token")
    call trueorbit_job("pi", found, ca="no.pem", stat=stat)
    call check_failure(stat, trueorbit_invalid, "no.pem")
  end subroutine
end program
