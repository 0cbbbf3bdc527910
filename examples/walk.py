"""Random walks with normal steps and exponential waits. walk.f90 prints the same digits.

With `trueorbit serve` running: python examples/walk.py
"""

import trueorbit

job = trueorbit.connect().job("walk")
print("family", job.family)
for task in range(4):
    rng = job.chain(task).sampler()
    steps = rng.standard_normal((1000, 2))  # Fortran's (2, 1000)
    waits = rng.standard_exponential(1000)
    # cumsum adds in order, as the Fortran loop does. sum adds in pairs, which rounds otherwise.
    x, y = steps.cumsum(axis=0)[-1]
    time = waits.cumsum()[-1]
    print(f"task {task}{x:25.16E}{y:25.16E}{time:25.16E}")
