"""Where and when each job runs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from schedround.model.arrays import Floats, Ints, ReadOnly, floats, indices, runs, sums
from schedround.model.errors import InputError, expect
from schedround.model.instance import Instance
from schedround.model.objective import Objective
from schedround.model.text import count, figure, printable

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Schedule(ReadOnly):
    """A machine (by index or name) and a start time for each job.

    Without `start`, each machine runs its jobs back to back in Smith order, least time per weight
    first, which is the best order for weighted completion time.

    >>> schedule = Schedule(Instance([[4, 9], [1, 9], [9, 2]]), [0, 0, 1])
    >>> schedule.start.tolist(), schedule.value("completion"), schedule.value("makespan")
    ([1.0, 0.0, 0.0], 8.0, 5.0)
    """

    instance: Instance
    assignment: Ints
    start: Floats
    end: Floats
    loads: Floats

    def __init__(self, instance: Instance, assignment: ArrayLike, start: ArrayLike | None = None) -> None:
        expect("instance", instance, Instance)
        machine = indices("machine", assignment, instance.machines)
        if len(machine) != len(instance.jobs):
            raise InputError(f"assignment has {len(machine)} entries for {count(len(instance.jobs), 'job')}")
        length = pair_times(instance, np.arange(len(machine)), machine)
        if start is None:
            begin = back_to_back(machine, length, smith_ratio(length, instance.weights))
        else:
            begin = start_times(instance, np.arange(len(machine)), start)
        loads = sums(machine, length, len(instance.machines))
        self._set(instance=instance, assignment=machine, start=begin, end=begin + length, loads=loads)
        if start is not None:
            self._check_overlaps()

    def _order(self) -> Ints:
        return np.lexsort((self.end, self.start, self.assignment))

    def _check_overlaps(self) -> None:
        order = self._order()
        order = order[self.end[order] > self.start[order]]
        first, second = order[:-1], order[1:]
        clash = self.assignment[first] == self.assignment[second]
        clash &= self.start[second] < self.end[first] * (1 - 1e-12)
        if clash.any():
            one, other = first[clash][0], second[clash][0]
            raise InputError(
                f"jobs {self.instance.jobs[one]!r} and {self.instance.jobs[other]!r} overlap on machine "
                f"{self.instance.machines[self.assignment[one]]!r} at time {self.start[other]:g}"
            )

    def value(self, objective: str = "completion", k: float = 2) -> float:
        """The cost of this schedule under an objective."""
        goal = Objective.of(objective, k)
        if goal.name == "completion":
            return float((self.instance.weights * self.end).sum())
        return goal.of_loads(self.loads)

    def rows(self) -> list[dict[str, Any]]:
        """One dict of `job`, `machine`, `start` and `end` for each job, in the instance's order."""
        columns = self.instance.jobs, self.assignment.tolist(), self.start.tolist(), self.end.tolist()
        return [
            {"job": job, "machine": self.instance.machines[machine], "start": start, "end": end}
            for job, machine, start, end in zip(*columns, strict=True)
        ]

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a pandas frame. pandas must be installed."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def __str__(self) -> str:
        order, lines = self._order(), []
        for machine, at in enumerate(runs(self.assignment[order], len(self.loads))):
            jobs = ", ".join(self.instance.jobs[job] for job in order[at]) or "idle"
            lines.append(f"{self.instance.machines[machine]} (load {figure(self.loads[machine])}): {jobs}")
        return "\n".join(map(printable, lines))

    def __repr__(self) -> str:
        return f"<Schedule: {count(len(self.start), 'job')} on {count(len(self.loads), 'machine')}>"


def pair_times(instance: Instance, job: Ints, machine: Ints) -> Floats:
    """The time of each (job, machine) pair; a forbidden pair is an error."""
    length = instance.times[job, machine]
    if np.isinf(length).any():
        at = np.isinf(length).argmax()
        raise InputError(f"job {instance.jobs[job[at]]!r} cannot run on machine {instance.machines[machine[at]]!r}")
    return length


def start_times(instance: Instance, job: Ints, start: ArrayLike) -> Floats:
    """Check a user's start time for each entry of `job`."""
    begin = floats("start", start, 1)
    if len(begin) != len(job):
        raise InputError(f"start has {len(begin)} entries, not {len(job)}")
    wrong = ~(np.isfinite(begin) & (begin >= 0))
    if wrong.any():
        at = wrong.argmax()
        raise InputError(f"job {instance.jobs[job[at]]!r} starts at {begin[at]:g}; a start is zero or more")
    return begin


def smith_ratio(length: Floats, weights: Floats) -> Floats:
    """Time per weight. Jobs of no length come first, and then jobs of no weight last."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(length == 0, -1.0, length / weights)


def back_to_back(lane: Ints, length: Floats, key: Floats) -> Floats:
    """Start times when the jobs of each lane run from time 0, without a pause, in order of `key`."""
    order = np.argsort(key, kind="stable")
    start = np.zeros(len(lane))
    for at in runs(lane[order], 1):
        jobs = order[at]
        start[jobs[1:]] = np.cumsum(length[jobs[:-1]])
    return start
