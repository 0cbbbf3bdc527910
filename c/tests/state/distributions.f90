! The distributions, in each form that a call can take.
module distributions
  use answers, only: split
  use checks
  implicit none

  ! A row of the vector file. A parameter is read both ways, and a double is kept as its bits.
  type :: known_draw
    character(len=24) :: name
    character(len=96) :: start
    integer(int64) :: end
    real(real64), allocatable :: reals(:)
    integer(int64), allocatable :: integers(:), values(:)
  end type

contains

  function parsed(line) result(found)
    character(len=*), intent(inout) :: line
    type(known_draw) :: found
    character(len=400) :: field
    integer(int64) :: value
    integer :: i, parameters, status
    call split(line, field)
    call split(line, found%name)
    call split(line, found%start)
    call split(line, field)
    found%start = trim(found%start)//"@"//trim(field)
    read (line, *) found%end, parameters
    call split(line, field)
    call split(line, field)
    allocate (found%reals(parameters), found%integers(parameters), found%values(0))
    do i = 1, parameters
      call split(line, field)
      read (field, *) found%reals(i)
      read (field, *, iostat=status) found%integers(i)
    end do
    do while (line /= "")
      call split(line, field)
      select case (found%name)
      case ("integers", "poisson", "binomial")
        read (field, *) value
      case ("choice", "shuffle", "distinct")
        read (field, *) value
        value = value + 1
      case default
        read (field, "(z16)") value
      end select
      found%values = [found%values, value]
    end do
  end function

  subroutine draw_singly(rng, it, k)
    type(trueorbit_rng), intent(inout) :: rng
    type(known_draw), intent(in) :: it
    integer(int64), intent(out) :: k
    real(real64) :: x
    select case (it%name)
    case ("integers"); call rng%integers(it%integers(1), it%integers(2), k)
    case ("poisson"); call rng%poisson(it%reals(1), k)
    case ("binomial"); call rng%binomial(it%integers(1), it%reals(2), k)
    case ("choice"); call rng%choice(it%reals, k)
    case default
      if (it%name == "uniform") call rng%uniform(it%reals(1), it%reals(2), x)
      if (it%name == "lognormal") call rng%lognormal(it%reals(1), it%reals(2), x)
      if (it%name == "gamma") call rng%gamma(it%reals(1), it%reals(2), x)
      if (it%name == "beta") call rng%beta(it%reals(1), it%reals(2), x)
      k = bits(x)
    end select
  end subroutine

  ! The first parameter is a number, or an array of equal ones.
  subroutine draw_array(rng, it, is_spread, k)
    type(trueorbit_rng), intent(inout) :: rng
    type(known_draw), intent(in) :: it
    logical, intent(in) :: is_spread
    integer(int64), intent(out) :: k(:)
    real(real64) :: x(size(k)), reals(size(k))
    integer(int64) :: integers(size(k))
    reals = it%reals(1)
    integers = it%integers(1)
    associate (a => it%reals(1), b => it%reals(min(2, size(it%reals))))
      select case (trim(it%name)//merge("s", " ", is_spread))
      case ("integers"); call rng%integers(it%integers(1), it%integers(2), k)
      case ("integerss"); call rng%integers(integers, it%integers(2), k)
      case ("poisson"); call rng%poisson(a, k)
      case ("poissons"); call rng%poisson(reals, k)
      case ("binomial"); call rng%binomial(it%integers(1), b, k)
      case ("binomials"); call rng%binomial(integers, b, k)
      case ("choice", "choices"); call rng%choice(it%reals, k)
      case ("uniform"); call rng%uniform(a, b, x); k = bits(x)
      case ("uniforms"); call rng%uniform(reals, b, x); k = bits(x)
      case ("lognormal"); call rng%lognormal(a, b, x); k = bits(x)
      case ("lognormals"); call rng%lognormal(reals, b, x); k = bits(x)
      case ("gamma"); call rng%gamma(a, b, x); k = bits(x)
      case ("gammas"); call rng%gamma(reals, b, x); k = bits(x)
      case ("beta"); call rng%beta(a, b, x); k = bits(x)
      case ("betas"); call rng%beta(reals, b, x); k = bits(x)
      end select
    end associate
  end subroutine

  subroutine draw_vectors(rng, it, is_single, k)
    type(trueorbit_rng), intent(inout) :: rng
    type(known_draw), intent(in) :: it
    logical, intent(in) :: is_single
    integer(int64), intent(out) :: k(:)
    real(real64), allocatable :: x(:, :), covariance(:, :)
    integer :: i, n
    n = 1
    do while (n + n*n < size(it%reals))
      n = n + 1
    end do
    allocate (x(n, size(k)/n))
    allocate (covariance, source=reshape(it%reals(n + 1:), [n, n]))
    if (is_single) then
      do i = 1, size(x, 2)
        call rng%multivariate_normal(it%reals(:n), covariance, x(:, i))
      end do
    else
      call rng%multivariate_normal(it%reals(:n), covariance, x)
    end if
    k = [bits(x)]
  end subroutine

  ! Form 1 is single values, 2 an array, and 3 an array with an array for a parameter.
  subroutine check_row(it, form)
    type(known_draw), intent(in) :: it
    integer, intent(in) :: form
    type(trueorbit_rng) :: rng
    integer(int64) :: k(size(it%values)), i
    call rng%resume(it%start)
    if (it%name == "shuffle") then
      k = [(i, i=1, size(k))]
      call rng%shuffle(k)
    else if (it%name == "distinct") then
      call rng%distinct(it%integers(1), k)
    else if (it%name == "multivariate_normal") then
      call draw_vectors(rng, it, form == 1, k)
    else if (form == 1) then
      do i = 1, size(k)
        call draw_singly(rng, it, k(i))
      end do
    else
      call draw_array(rng, it, form == 3, k)
    end if
    call check(all(k == it%values), trim(it%name)//" from "//it%start)
    call check(rng%position() == it%end, "the end of "//trim(it%name)//" from "//it%start)
  end subroutine

  subroutine known_draws()
    character(len=*), parameter :: names(11) = [character(len=24) :: "uniform", "integers", &
      "poisson", "binomial", "choice", "lognormal", "multivariate_normal", "gamma", "beta", &
      "shuffle", "distinct"]
    logical :: seen(size(names))
    character(len=8192) :: line
    type(known_draw) :: it
    integer :: file, status, form
    seen = .false.
    open (newunit=file, file="../../tests/vectors/format1.txt", action="read")
    do
      read (file, "(a)", iostat=status) line
      if (status /= 0) exit
      if (line(1:5) /= "Draw ") cycle
      it = parsed(line)
      if (all(names /= it%name)) cycle
      seen = seen .or. names == it%name
      do form = 1, 3
        call check_row(it, form)
      end do
    end do
    close (file)
    call check(all(seen), "every distribution has known answers")
  end subroutine

  subroutine parameters_and_results_may_have_gaps()
    type(trueorbit_rng) :: rng
    real(real64) :: table(2, 5), x(3, 5), one
    integer(int64) :: flat(12), grid(2, 3, 4)
    integer :: i
    table = reshape([(real(i, real64), i=1, 10)], shape(table))
    call rng%open(chain)
    call rng%gamma(table(1, :), table(2, 5:1:-1), x(1, :))
    call rng%beta(0.5_real64, table(2, :), x(3, :))
    call rng%seek(0_int64)
    do i = 1, 5
      call rng%gamma(table(1, i), table(2, 6 - i), one)
      call check(bits(one) == bits(x(1, i)), "two arrays of parameters")
    end do
    do i = 1, 5
      call rng%beta(0.5_real64, table(2, i), one)
      call check(bits(one) == bits(x(3, i)), "an array for the second parameter")
    end do
    call rng%seek(0_int64)
    call rng%choice(table(1, :), flat)
    call rng%seek(0_int64)
    call rng%choice(table(1, :), grid(2, :, :))
    call check(all([grid(2, :, :)] == flat), "choices in element order")
  end subroutine

  subroutine every_type_is_shuffled_alike()
    type(trueorbit_rng) :: start, rng
    integer(int64) :: order(9)
    integer(int32) :: small(2, 9), i
    real(real32) :: floats(9)
    real(real64) :: doubles(9)
    small = reshape([(i, -i, i=1, 9)], shape(small))
    floats = real(small(1, :), real32)
    doubles = real(small(1, :), real64)
    call start%open(chain)
    rng = start
    call rng%distinct(9_int64, order)
    rng = start
    call rng%shuffle(small(1, :))
    rng = start
    call rng%shuffle(floats)
    rng = start
    call rng%shuffle(doubles)
    call rng%shuffle(doubles(:0))
    call check(all(small(1, :) == order) .and. all(small(2, :) == [(-i, i=1, 9)]), "int32")
    call check(all(nint(floats) == order) .and. all(nint(doubles) == order), "reals")
  end subroutine

  subroutine a_bad_parameter_is_named_and_takes_no_words()
    real(real64), parameter :: one = 1, identity(2, 2) = reshape([1, 0, 0, 1], [2, 2])
    type(trueorbit_rng) :: rng
    real(real64) :: x(3), rows(4, 2)
    integer(int64) :: k(3)
    integer :: stat
    call rng%open(orbit)
    call rng%poisson(-one, k(:0), stat)
    call check_failure(stat, trueorbit_invalid, "mean -1")
    call rng%gamma(one, [one, one, -one], x, stat)
    call check_failure(stat, trueorbit_invalid, "scale")
    call rng%gamma([one, one], one, x, stat)
    call check_failure(stat, trueorbit_invalid, "shape")
    call rng%binomial(-5_int64, one, k(1), stat)
    call check_failure(stat, trueorbit_invalid, "trials -5")
    call rng%choice(x(:0), k, stat)
    call check_failure(stat, trueorbit_invalid, "weight")
    call rng%distinct(2_int64, k, stat)
    call check_failure(stat, trueorbit_invalid, "2")
    call rng%multivariate_normal([one, one], identity, rows, stat)
    call check_failure(stat, trueorbit_invalid, "room for 4 values")
    call rng%set_limit(7_int64)
    call rng%gamma(one, one, x, stat)
    call check_failure(stat, trueorbit_out_of_range, "limit of 7 words")
    call check(rng%position() == 0, "no words are taken")
  end subroutine
end module
