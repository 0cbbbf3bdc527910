! The Fortran module. The server is that of jobs.c.
program module_test
  use, intrinsic :: iso_fortran_env
  use trueorbit
  implicit none

  character(len=*), parameter :: family = "c487b7a416fb68039b8b431d"
  character(len=*), parameter :: chain = "chain1-"//family//"-17", orbit = "orbit1-"//family//"-17"

  if (command_argument_count() > 0) then
    call a_failure_with_no_stat_stops()
    stop
  end if
  call known_answers()
  call any_rank_fills_in_element_order()
  call every_copy_is_its_own(chain)
  call every_copy_is_its_own(orbit)
  call places_and_settings()
  call failures_set_stat()
  call jobs_come_from_the_server()

contains

  subroutine check(holds, what)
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
    call check(stat == expected .and. index(trueorbit_last_error(), part) > 0, part)
  end subroutine

  ! Takes the first field off a line.
  subroutine split(line, field)
    character(len=*), intent(inout) :: line
    character(len=*), intent(out) :: field
    field = line(:index(line, " "))
    line = adjustl(line(index(line, " "):))
  end subroutine

  ! The next value, as the vector file writes it.
  function drawn(rng, kind) result(text)
    type(trueorbit_rng), intent(inout) :: rng
    character(len=*), intent(in) :: kind
    character(len=20) :: text
    integer(int32) :: word
    integer(int64) :: n, k
    real(real32) :: x32
    real(real64) :: x64
    select case (kind)
    case ("uniform64"); call rng%uniform(x64)
    case ("open64"); call rng%open_uniform(x64)
    case ("normal64"); call rng%normal(x64)
    case ("exponential64"); call rng%exponential(x64)
    case ("uniform32"); call rng%uniform(x32)
    case ("open32"); call rng%open_uniform(x32)
    case ("normal32"); call rng%normal(x32)
    case ("exponential32"); call rng%exponential(x32)
    case ("words"); call rng%words(word)
    case default
      read (kind(len("below:") + 1:), *) n
      call rng%below(n, k)
      write (text, "(i0)") k
      return
    end select
    if (index(kind, "64") > 0) then
      write (text, "(z16.16)") transfer(x64, k)
    else
      if (kind /= "words") word = transfer(x32, word)
      write (text, "(z8.8)") word
    end if
  end function

  pure function upper(text)
    character(len=*), intent(in) :: text
    character(len=len(text)) :: upper
    integer :: i
    do i = 1, len(text)
      upper(i:i) = merge(achar(iachar(text(i:i)) - 32), text(i:i), text(i:i) >= "a")
    end do
  end function

  subroutine known_answers()
    type(trueorbit_rng) :: rng
    character(len=8192) :: line
    character(len=64) :: kind, stream, offset, expected
    integer(int64) :: n
    integer :: file, status, lines
    open (newunit=file, file="../../tests/vectors/format1.txt", action="read")
    lines = 0
    do
      read (file, "(a)", iostat=status) line
      if (status /= 0) exit
      if (line(1:1) < "a" .or. index(line, " bits ") > 0) cycle ! not of a stream
      kind = "words"
      if (line(6:7) /= "1-") call split(line, kind)
      if (kind(1:6) == "below:") then
        read (kind(7:), *, iostat=status) n
        if (status /= 0) cycle ! Fortran has no such integer
      end if
      call split(line, stream)
      call split(line, offset)
      call rng%resume(trim(stream)//"@"//offset)
      do while (line /= "")
        call split(line, expected)
        call check(drawn(rng, kind) == upper(expected), trim(kind)//" "//stream)
      end do
      lines = lines + 1
    end do
    close (file)
    call check(lines > 20, "the vector file was read")
  end subroutine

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

  subroutine a_failure_with_no_stat_stops()
    type(trueorbit_rng) :: rng
    real(real64) :: x
    call rng%normal(x)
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
