"""Which pairs local search tries, and how hot it runs. Both follow from the prices and the gap."""

from collections.abc import Callable

import numpy as np

from schedround.improve.local import CompletionWalker, LoadWalker, Walker
from schedround.model.arrays import Floats, Ints
from schedround.relax.budget import Budget
from schedround.relax.groundwork import Groundwork

MOST_PAIRS = 1_500_000


class Neighbourhood:
    """Makes the local searches of one solve."""

    def __init__(self, groundwork: Groundwork, budget: Budget) -> None:
        self.standing, self.problem, self._rates = groundwork.standing, groundwork.problem, groundwork.search_rates
        self._excess: Floats = groundwork.convex.excess(self.standing.value)
        self._excess += 1e-9 * np.random.default_rng(0).random(self._excess.shape)
        sample, share = self._excess[:: max(1, self.problem.n // 2000)], min(1.0, MOST_PAIRS / self._excess.size)
        self._widest = min(1e30, float(np.quantile(sample, share, method="lower")))
        budget.spend(1e-3 + 5e-8 * self._excess.size)

    def descend(self, assignment: Ints, budget: Budget) -> Ints:
        """Take improving moves and swaps until there is none."""
        budget.spend(2e-4 + 1e-5 * self.problem.m + 1e-8 * self._excess.size)
        return self._walker(assignment, 1.0, 0, (float(self.standing.bound), 2.0, 0.0)).descend(budget) if budget.left else assignment

    def annealing(self, rng: np.random.Generator) -> Callable[[Budget], Ints]:
        """One run from the best schedule so far, with settings drawn at random, for any thread to make."""
        reach, heat, penalty = np.exp(rng.uniform(np.log([0.15, 0.3, 0.7]), np.log([1.5, 3.0, 4.0]))).tolist()
        start, seed, (hot, cold) = self.standing.assignment, int(rng.integers(2**62)), self._temperatures(heat)
        reach = 0.25 * reach**0.7 if self.problem.completion else reach
        even = rng.random()  # how far the penalty is the same on all machines, and not in step with their prices
        strain = float(self.standing.bound), penalty * (1 - even), penalty * even * float(self._rates.mean())
        return lambda budget: self._walker(start, reach, seed, strain).anneal(budget, hot, cold)

    def _temperatures(self, heat: float) -> tuple[float, float]:
        problem, value, bound = self.problem, self.standing.value, self.standing.bound
        if problem.completion:
            hot = 0.045 * heat**0.5 * float((problem.weights * problem.shortest).mean())
            return hot, hot / 14
        if problem.objective.name == "norm":
            hot = heat * (1 - (bound / value) ** problem.objective.k) / problem.m
            return hot, hot / 20
        # Whole loads move in steps of 1, and a walk much colder than that stands still.
        hot, step, unit = 0.25 * heat * (value - bound), float(problem.whole), float(self._rates.mean()) / value
        return (hot + 1.2 * step) * unit, (hot / 15 + 0.3 * step) * unit

    def _walker(self, assignment: Ints, reach: float, seed: int, strain: tuple[float, float, float]) -> Walker:
        candidates = self._excess <= min(reach, self._widest)
        if self.problem.completion:
            return CompletionWalker(self.problem, assignment, candidates, seed)
        return LoadWalker(self.problem, assignment, candidates, seed, self._rates, strain)
