"""An outbreak that spreads from town to town. outbreak.py, .cpp and .f90 print the same digits.

With `trueorbit serve` running: python examples/outbreak.py
"""

import trueorbit

TOWNS, WEEKS = 8, 12

job = trueorbit.connect().job("outbreak")
print("family", job.family)
for task in range(4):
    rng = job.chain(task).sampler()
    contact = rng.gamma(2.5, 0.6, TOWNS)
    sick = rng.poisson(4.0, TOWNS)
    cases, cost = 0, 0.0
    for _ in range(WEEKS):
        rng.shuffle(sick)  # the sick travel
        for town in range(TOWNS):
            caught = rng.poisson(contact[town] * sick[town])
            sick[town] = caught + rng.binomial(sick[town], 0.3)
            cases += caught
        cost += rng.gamma(cases + 0.5)
    print(f"task {task}{cases:12d}{cost:25.16E}")
