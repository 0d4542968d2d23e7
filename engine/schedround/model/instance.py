"""A table of run times, with weights and names."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from schedround.model.arrays import Floats, ReadOnly, floats
from schedround.model.errors import InputError
from schedround.model.text import count

MAX_CELLS = 50_000_000
MAX_JOBS = 2_000_000
MAX_MACHINES = 100_000


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance(ReadOnly):
    """Jobs, machines, and the time that each job takes on each machine.

    `times[job, machine]` is zero or more, or `inf` where the job cannot run. `weights` default to 1
    and matter only for weighted completion time. Names default to J1, J2, ... and M1, M2, ...

    >>> Instance([[3, 5], [4, float("inf")]], weights=[2, 1], machines=["cpu", "gpu"])
    <Instance: 2 jobs, 2 machines, weights 1 to 2, 1 forbidden pair>
    """

    times: Floats
    weights: Floats
    jobs: tuple[str, ...]
    machines: tuple[str, ...]

    def __init__(
        self,
        times: ArrayLike,
        weights: ArrayLike | None = None,
        jobs: Iterable[object] | None = None,
        machines: Iterable[object] | None = None,
    ) -> None:
        table = floats("times", times, 2)
        n_jobs, n_machines = table.shape
        check_size(n_jobs, n_machines)
        self._set(
            times=table,
            weights=np.ones(n_jobs) if weights is None else floats("weights", weights, 1),
            jobs=_names("job", jobs, n_jobs),
            machines=_names("machine", machines, n_machines),
        )
        self._check_times()
        self._check_weights()

    def _check_times(self) -> None:
        if not self.times.min() >= 0:
            job, machine = np.argwhere(~(self.times >= 0))[0]
            raise InputError(
                f"job {self.jobs[job]!r} has time {self.times[job, machine]:g} on machine "
                f"{self.machines[machine]!r}; a time is zero or more, or inf where the job cannot run"
            )
        stranded = np.isinf(self.times.min(axis=1))
        if stranded.any():
            raise InputError(f"job {self.jobs[stranded.argmax()]!r} cannot run on any machine")

    def _check_weights(self) -> None:
        if len(self.weights) != len(self.jobs):
            raise InputError(f"weights has {len(self.weights)} entries for {count(len(self.jobs), 'job')}")
        wrong = ~(np.isfinite(self.weights) & (self.weights >= 0))
        if wrong.any():
            job = int(wrong.argmax())
            raise InputError(
                f"job {self.jobs[job]!r} has weight {self.weights[job]:g}; a weight is finite and zero or more"
            )
        longest, heaviest = float(self.times.min(axis=1).max()), float(self.weights.max())
        for size in longest, heaviest, longest * heaviest if longest * heaviest else min(longest, heaviest):
            if size and not 1e-200 < size < 1e200:
                raise InputError(
                    f"times of {longest:g} with weights of {heaviest:g} give costs beyond the range of "
                    "floating point; use another unit"
                )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Instance)
            and (self.jobs, self.machines) == (other.jobs, other.machines)
            and np.array_equal(self.times, other.times)
            and np.array_equal(self.weights, other.weights)
        )

    def __hash__(self) -> int:
        return hash((self.jobs, self.machines))

    def __str__(self) -> str:
        low, high = self.weights.min(), self.weights.max()
        weights = f"all weights {low:g}" if low == high else f"weights {low:g} to {high:g}"
        banned = count(int(np.isinf(self.times).sum()), "forbidden pair")
        return f"{count(len(self.jobs), 'job')}, {count(len(self.machines), 'machine')}, {weights}, {banned}"

    def __repr__(self) -> str:
        return f"<Instance: {self}>"


def check_size(jobs: int, machines: int) -> None:
    """Refuse an empty table, or one past the size limit, before memory is spent on it."""
    if jobs < 1 or machines < 1:
        raise InputError(f"there must be at least one job and one machine, not {jobs} and {machines}")
    if jobs * machines > MAX_CELLS or jobs > MAX_JOBS or machines > MAX_MACHINES:
        raise size_limit(f"{count(jobs, 'job')} on {count(machines, 'machine')}")


def size_limit(what: str) -> InputError:
    """The refusal of something too large."""
    limits = f"{MAX_JOBS:,} jobs, {MAX_MACHINES:,} machines and {MAX_CELLS:,} times in all"
    return InputError(f"{what} is past the size limit of {limits}")


def default_names(kind: str, size: int) -> list[str]:
    """J1, J2, ... for the kind "job", and M1, M2, ... for "machine"."""
    return [f"{kind[0].upper()}{position + 1}" for position in range(size)]


def _names(kind: str, given: Iterable[object] | None, size: int) -> tuple[str, ...]:
    if given is None:
        return tuple(default_names(kind, size))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{kind}s must be a list of names, not {given!r}")
    names = tuple(map(str, given))
    if len(names) != size:
        raise InputError(f"{kind}s has {count(len(names), 'name')}, but times has {count(size, kind)}")
    if len(set(names)) < size:
        raise InputError(f"two {kind}s are named {Counter(names).most_common(1)[0][0]!r}")
    return names
