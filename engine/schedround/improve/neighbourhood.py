"""Which pairs local search tries, and how hot it runs. Both follow from the prices and the gap."""

from collections.abc import Callable
import os
import numpy as np

from schedround.improve.local import CompletionWalker, LoadWalker, Walker
from schedround.model.arrays import Floats, Ints
from schedround.relax.budget import Budget
from schedround.relax.groundwork import Groundwork

MOST_PAIRS = 1_500_000
T = eval(os.environ.get("TUNE", "{}"))

class Neighbourhood:
    """Makes the local searches of one solve."""

    def __init__(self, groundwork: Groundwork, budget: Budget) -> None:
        self.standing, self.problem, self._rates = groundwork.standing, groundwork.problem, groundwork.rates
        problem = self.problem
        self._excess: Floats = groundwork.convex.excess()
        self._excess += 1e-9 * np.random.default_rng(0).random(self._excess.shape)
        sample = self._excess[:: max(1, problem.n // 2000)]
        self._widest = min(1e30, float(np.quantile(sample, min(1.0, MOST_PAIRS / self._excess.size), method="lower")))
        budget.spend(1e-3 + 5e-8 * self._excess.size)

    def descend(self, assignment: Ints, budget: Budget) -> Ints:
        """Take improving moves and swaps until there is none."""
        return self._walker(assignment, 1.0, 0, budget).descend(budget)

    def annealing(self, rng: np.random.Generator) -> Callable[[Budget], Ints]:
        """One run from the best schedule so far, with settings drawn at random, for any thread to make."""
        problem, standing = self.problem, self.standing
        reach, heat = np.exp(rng.uniform(np.log([0.2, 0.3]), np.log([1.5, 3.0])))
        if problem.completion:
            hot = 0.04 * heat * float((problem.weights * problem.shortest).mean())
        elif problem.objective.name == "norm":
            hot = T.get('h', 1) * heat * (1 - (standing.bound / standing.value) ** problem.objective.k) / problem.m
        else:
            hot = T.get('h', 1) * heat * self._rates.mean() * (1 - standing.bound / standing.value)
        walker = self._walker(standing.assignment, reach, int(rng.integers(2**62)), Budget(0))
        return lambda budget: walker.anneal(budget, hot, hot / T.get('c', 20), 2 if problem.completion else T.get('p', 8))

    def _walker(self, assignment: Ints, reach: float, seed: int, budget: Budget) -> Walker:
        problem = self.problem
        budget.spend(2e-4 + 1e-5 * problem.m + 1e-8 * self._excess.size)
        if problem.completion:
            return CompletionWalker(problem, assignment, self._excess <= min(reach, self._widest), seed)
        candidates = self._excess <= min(T.get('r', 1) * reach, self._widest)
        return LoadWalker(problem, assignment, candidates, seed, self._rates, self.standing.bound, **T.get('w', {}))
