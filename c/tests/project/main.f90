program main
  use trueorbit
  implicit none
  type(trueorbit_rng) :: rng

  call rng%resume("chain1-c487b7a416fb68039b8b431d-17@126")
  if (rng%position() /= 126) error stop
end program
