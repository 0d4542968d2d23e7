"""A feasible solution of the rectangle LP."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from schedround.model.arrays import Floats, Ints, ReadOnly, floats, indices, runs, sums
from schedround.model.errors import InputError, expect
from schedround.model.instance import Instance
from schedround.model.objective import Objective
from schedround.model.schedule import pair_times, start_times
from schedround.model.text import count

NOISE = 1e-6
"""How far a sum of heights may miss its mark and still be taken for a solver's rounding error."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Fractional(ReadOnly):
    """Rectangles: the share `height` of `job` runs on `machine` from `start`, for its full time there.

    The LP's constraints are checked: a job's heights sum to 1, and at no time do the heights on a
    machine sum to more than 1. Misses within 1e-6 are taken for noise, and each job's heights are
    rescaled to sum to 1. Rounding for loads needs no `start`.

    >>> halves = Fractional(Instance([[2, 4]]), job=[0, 0], machine=[0, 1], height=[0.5, 0.5], start=[0, 0])
    >>> halves.value("completion")
    3.0
    """

    instance: Instance
    job: Ints
    machine: Ints
    height: Floats
    start: Floats | None
    length: Floats

    def __init__(
        self, instance: Instance, job: ArrayLike, machine: ArrayLike, height: ArrayLike, start: ArrayLike | None = None
    ) -> None:
        expect("instance", instance, Instance)
        jobs, machines = indices("job", job, instance.jobs), indices("machine", machine, instance.machines)
        heights = floats("height", height, 1)
        if not len(jobs) == len(machines) == len(heights):
            sizes = f"{len(jobs)}, {len(machines)} and {len(heights)}"
            raise InputError(f"job, machine and height must be equally long, not {sizes}")
        starts = None if start is None else start_times(instance, jobs, start)
        heights = _whole_jobs(instance, jobs, heights)
        keep = heights > 0
        self._set(
            instance=instance,
            job=jobs[keep],
            machine=machines[keep],
            height=heights[keep],
            start=None if starts is None else starts[keep],
            length=pair_times(instance, jobs[keep], machines[keep]),
        )
        if self.start is not None:
            stack, where, when = highest_stack(self.machine, self.start, self.length, self.height)
            if stack > 1 + 2 * NOISE:
                raise InputError(
                    f"the rectangles on machine {instance.machines[where]!r} stack to height {stack:.7g} "
                    f"at time {when:g}; the most is 1"
                )

    @property
    def loads(self) -> Floats:
        """Each machine's fractional load."""
        return sums(self.machine, self.height * self.length, len(self.instance.machines))

    def value(self, objective: str = "completion", k: float = 2) -> float:
        """The LP's objective at these rectangles; for a norm, its k-th root.

        For makespan it is the threshold that the shares meet: the greater of the highest fractional
        load and the longest time of a pair in use.
        """
        goal = Objective.of(objective, k)
        if goal.name == "makespan":
            return float(max(self.loads.max(), self.length.max()))
        if self.start is None:
            raise InputError(f"the LP value for {goal} needs start times, and this Fractional has none")
        end = self.start + self.length
        if goal.name == "completion":
            return float((self.instance.weights[self.job] * self.height * end).sum())
        scale = float(end[self.length > 0].max(initial=0.0))
        if scale == 0:
            return 0.0
        cost = np.minimum(end / scale, 1) ** goal.k - np.minimum(self.start / scale, 1) ** goal.k
        return scale * float((self.height * cost).sum()) ** (1 / goal.k)

    def __repr__(self) -> str:
        return f"<Fractional: {count(len(self.job), 'rectangle')} for {count(len(self.instance.jobs), 'job')}>"


def _whole_jobs(instance: Instance, job: Ints, height: Floats) -> Floats:
    wrong = ~(np.isfinite(height) & (height >= -NOISE))
    if wrong.any():
        at = wrong.argmax()
        raise InputError(f"job {instance.jobs[job[at]]!r} has a rectangle of height {height[at]:g}")
    height = np.where(height > 1e-12, height, 0.0)
    total = sums(job, height, len(instance.jobs))
    at = np.abs(total - 1).argmax()
    if abs(total[at] - 1) > NOISE:
        raise InputError(f"the heights of job {instance.jobs[at]!r} sum to {total[at]:.7g}, not 1")
    return height / np.where(np.abs(total - 1) > 1e-14, total, 1.0)[job]


def highest_stack(machine: Ints, start: Floats, length: Floats, height: Floats) -> tuple[float, int, float]:
    """The greatest total height over one moment, with its machine and time."""
    worst = (0.0, 0, 0.0)
    end = (start + length) * (1 - 1e-12)  # sums of real times that should meet may differ in the last digit
    for index, at in enumerate(runs(machine, 1)):
        at = at[end[at] > start[at]]
        if len(at):
            moments = np.concatenate([end[at], start[at]])
            order = np.argsort(moments, kind="stable")
            level = np.cumsum(np.concatenate([-height[at], height[at]])[order])
            worst = max(worst, (float(level.max()), index, float(moments[order[level.argmax()]])))
    return worst
