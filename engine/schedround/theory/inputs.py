"""Random instance families, and inputs on which the roundings do their worst."""

from itertools import combinations

import numpy as np

from schedround.model.arrays import Floats, Ints
from schedround.model.errors import InputError, Seed, generator, whole_number
from schedround.model.fractional import Fractional
from schedround.model.instance import Instance, check_size

FAMILIES = ("unrelated", "job-correlated", "machine-correlated", "identical")


def family(name: str, jobs: int, machines: int, seed: Seed = 0) -> Instance:
    """A random instance with whole weights from 1 to 100, and whole times.

    "unrelated" draws each time from 1 to 100, and "identical" one such time for each job.
    The correlated families draw from 1 to 100 for the job or the machine, and add 1 to 20 for the pair.

    >>> family("identical", 30, 4).times.shape
    (30, 4)
    """
    if name not in FAMILIES:
        raise InputError(f"the family must be one of {', '.join(FAMILIES)}, not {name!r}")
    rng, shape = generator(seed), (whole_number("jobs", jobs, 1), whole_number("machines", machines, 1))
    check_size(*shape)
    base = {"unrelated": shape, "machine-correlated": (1, machines)}.get(name, (jobs, 1))
    times = rng.integers(1, 101, base) + (rng.integers(1, 21, shape) if name.endswith("correlated") else 0)
    return Instance(np.broadcast_to(times, shape), rng.integers(1, 101, jobs))


def even_shares(n: int) -> tuple[Floats, Ints]:
    """`y` and `machine_of` for n jobs spread evenly over n machines of one group each."""
    return np.full((whole_number("n", n, 1), n), 1 / n), np.arange(n)


def even_rectangles(n: int) -> Fractional:
    """n equal jobs spread evenly over n machines: the input on which independent rounding nears 1.5.

    >>> round(even_rectangles(12).value(), 9)
    12.0
    """
    job, machine = np.divmod(np.arange(whole_number("n", n, 1) ** 2), n)
    return Fractional(Instance(np.ones((n, n))), job, machine, np.full(n * n, 1 / n), np.zeros(n * n))


def gap_instance() -> Instance:
    """A job for each pair of four machines, allowed on that pair only. The whole LP gives 24, the optimum 26.

    Two disjoint pairs have jobs of size 3, and the rest of size 1. Weights equal sizes.
    """
    pairs = list(combinations(range(4), 2))
    sizes = [3 if pair in ((0, 1), (2, 3)) else 1 for pair in pairs]
    times = [[size if at in pair else np.inf for at in range(4)] for size, pair in zip(sizes, pairs, strict=True)]
    return Instance(times, sizes)
