"""What each objective gives the shared pricing code: its costs, its job order and its cheapest sets."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from schedround.model.arrays import Bools, Floats, Ints, sums
from schedround.model.certificate import Certificate
from schedround.model.schedule import back_to_back
from schedround.relax.hull import cheapest_sets, pair_floors
from schedround.relax.knapsack import cheapest_loads
from schedround.relax.problem import Problem


class TooLargeError(Exception):
    """A machine's cheapest set cannot be found within the memory set aside for it."""


@dataclass(frozen=True)
class Domain:
    """The pairs in play: `allowed[machine, job]`, where a machine stands for `count` equal ones.

    A `forced` job is allowed on one machine only, and must be in each of that machine's sets.
    """

    allowed: Bools
    count: Ints
    forced: Bools


@dataclass(frozen=True)
class Offer:
    """By machine: a floor under cost less prices, a set at or near it, and that set's cost less prices."""

    floors: Floats
    members: Bools
    net: Floats
    seconds: float


class Pricer(ABC):
    """Costs that add up over machines. For any job prices, prices plus floors bound the total cost."""

    steps: Floats
    """The natural size of a change in each job's price."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.slack = 0.0
        """How far below the true minimum the floors may lie, in all."""

    def everything(self) -> Domain:
        """The domain before any pruning."""
        problem = self.problem
        allowed = np.isfinite(problem.by_machine) & (problem.count > 0)[:, None]
        return Domain(allowed, problem.count, np.zeros(problem.n, dtype=bool))

    @abstractmethod
    def costs(self, assignment: Ints) -> Floats:
        """Each machine's cost under an assignment."""

    @abstractmethod
    def cost_of(self, value: float) -> float:
        """The greatest total cost of a schedule with this objective value."""

    @abstractmethod
    def value_of(self, cost: float) -> float:
        """The bound on the objective that a bound on total cost gives."""

    @abstractmethod
    def offer(self, prices: Floats, domain: Domain) -> Offer:
        """Each machine's cheapest set at these prices."""

    @abstractmethod
    def penalties(self, prices: Floats, domain: Domain, floors: Floats) -> tuple[Floats, Floats, float]:
        """By machine and job, the rise in the floor with the job and without it; and the nominal seconds."""

    @abstractmethod
    def certificate(self, prices: Floats, floors: Floats) -> Certificate:
        """What `verify` needs, given floors over `everything()`."""


class CompletionPricer(Pricer):
    """Weighted completion time, with each machine in Smith order."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.steps = problem.weights * problem.shortest

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.problem.by_machine / self.problem.weights, axis=1, kind="stable")

    @cached_property
    def _space(self) -> tuple[Floats, Ints, Floats, NDArray[np.int32], Ints]:
        room, n = min(8_000_000, 2000 * (self.problem.n + 10)), self.problem.n
        points = np.empty((room, 2)), np.empty(room, dtype=np.int32)
        return np.empty((n, 5)), np.empty(n, dtype=np.int64), *points, np.empty((2, n + 1, 2), dtype=np.int64)

    def costs(self, assignment: Ints) -> Floats:
        length, weights = self.problem.lengths(assignment), self.problem.weights
        end = back_to_back(assignment, length, length / weights) + length
        return sums(assignment, weights * end, self.problem.m)

    def cost_of(self, value: float) -> float:
        return value

    def value_of(self, cost: float) -> float:
        return cost

    def _run(self, kernel: object, prices: Floats, domain: Domain, *answers: object) -> float:
        given = self._order, self.problem.by_machine, self.problem.weights, prices
        work = kernel(*given, domain.allowed, domain.forced, domain.count, *answers, *self._space)  # type: ignore[operator]
        if work < 0:
            raise TooLargeError
        return 1e-8 * work + 1e-9 * domain.allowed.size

    def offer(self, prices: Floats, domain: Domain) -> Offer:
        floors, members = np.zeros(self.problem.m), np.zeros(domain.allowed.shape, dtype=bool)
        return Offer(floors, members, floors, self._run(cheapest_sets, prices, domain, floors, members))

    def penalties(self, prices: Floats, domain: Domain, floors: Floats) -> tuple[Floats, Floats, float]:
        with_job = np.full(domain.allowed.shape, np.inf)
        without_job = np.repeat(floors[:, None], self.problem.n, axis=1)
        seconds = self._run(pair_floors, prices, domain, with_job, without_job)
        return with_job - floors[:, None], without_job - floors[:, None], seconds

    def certificate(self, prices: Floats, floors: Floats) -> Certificate:
        return self.problem.certificate(prices)


class LoadPricer(Pricer):
    """Machine i costs rates[i] * (load / scale) ** k, and schedules with a load above `limit` are left out.

    A norm has rates of 1. Makespan has k = 1 and the assignment LP's machine prices as rates: no
    schedule within the limit costs more than limit * sum(rates), so a greater bound rules them all out.
    """

    def __init__(self, problem: Problem, rates: Floats, scale: float, limit: float, steps: Floats) -> None:
        super().__init__(problem)
        self.rates, self.scale, self.limit, self.steps = rates, scale, limit, steps
        self.k = problem.objective.k
        self._spread = float(rates.sum()) if problem.objective.name == "makespan" else 1.0
        self._reach = limit * (1 + 1e-12)  # a sum in another order may come out a little higher

    @cached_property
    def _space(self) -> tuple[Floats, Ints, Floats, Ints, Ints]:
        n, room = self.problem.n, 40_000
        indices = (np.empty(size, dtype=np.int64) for size in (n, room, n))
        return np.empty((n, 3)), next(indices), np.empty((room, 2)), next(indices), next(indices)

    def everything(self) -> Domain:
        domain = super().everything()
        return Domain(domain.allowed & (self.problem.by_machine <= self._reach), domain.count, domain.forced)

    def _cost(self, loads: Floats, rates: Floats) -> Floats:
        within = loads <= self._reach
        return np.where(within, rates * (np.where(within, loads, 0.0) / self.scale) ** self.k, np.inf)

    def costs(self, assignment: Ints) -> Floats:
        return self._cost(self.problem.loads(assignment), self.rates)

    def cost_of(self, value: float) -> float:
        return self._spread * (min(value, self.limit) / self.scale) ** self.k

    def value_of(self, cost: float) -> float:
        value = self.scale * (max(cost, 0.0) / self._spread) ** (1 / self.k)
        if value <= self.limit:
            return value
        return math.floor(self.limit) + 1.0 if self.problem.whole and self.limit < 1e10 else self.limit

    def _answers(self, prices: Floats, domain: Domain) -> tuple[Floats, Bools, float]:
        answers, members = np.zeros((4, self.problem.m)), np.zeros(domain.allowed.shape, dtype=bool)
        shape = self.rates, self.scale, self.k, self._reach, self.slack / self.problem.m
        where = domain.allowed, domain.forced, domain.count
        work = cheapest_loads(self.problem.by_machine, *shape, prices, *where, answers, members, *self._space)  # type: ignore[arg-type]
        return answers, members, work * (6e-9 if self.k in (1, 2) else 1.5e-8)

    def offer(self, prices: Floats, domain: Domain) -> Offer:
        answers, members, seconds = self._answers(prices, domain)
        return Offer(answers[0], members, answers[1], seconds)

    def penalties(self, prices: Floats, domain: Domain, floors: Floats) -> tuple[Floats, Floats, float]:
        answers, _, seconds = self._answers(prices, domain)
        times = np.where(domain.allowed, self.problem.by_machine, 0.0)
        below = (answers[2] - floors)[:, None]
        excess = answers[3][:, None] * times - prices
        alone = self._cost(times, self.rates[:, None]) - prices
        room = self._reach - (times * domain.forced).sum(axis=1, keepdims=True)
        free = domain.allowed & ~domain.forced
        with_job = np.where(free & (times <= room), np.maximum(np.maximum(below + excess, alone), 0.0), np.inf)
        with_job[domain.allowed & domain.forced] = 0.0
        without_job = np.where(free & (alone < 0), np.maximum(below - excess, 0.0), 0.0)
        return with_job, without_job, seconds + 3e-8 * times.size

    def certificate(self, prices: Floats, floors: Floats) -> Certificate:
        shape = {"machine_prices": self.rates, "scale": self.scale, "limit": self.limit}
        return self.problem.certificate(prices, floors=floors[self.problem.twin], **shape)
