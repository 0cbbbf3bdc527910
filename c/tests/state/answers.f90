! The known answers of the vector file.
module answers
  use checks
  implicit none

contains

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
end module
