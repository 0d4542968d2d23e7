"""Branch and price: find a schedule within a limit, or show that there is none."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schedround.model.arrays import Floats, Ints
from schedround.relax.budget import Budget
from schedround.relax.bundle import Bundle
from schedround.relax.pool import Pool
from schedround.relax.pricers import Domain
from schedround.relax.root import Root
from schedround.relax.standing import Standing


@dataclass(frozen=True)
class Node:
    """A part of the search, with the prices and columns that its parent ended on."""

    domain: Domain
    prices: Floats
    pool: Pool


class Tree:
    """A depth-first search that can stop and go on. `polish` turns a rough assignment into a good one."""

    def __init__(self, root: Root, limit: float, polish: Callable[[Ints, Budget], Ints]) -> None:
        self.pricer, self.problem, self.limit, self._polish = root.pricer, root.pricer.problem, limit, polish
        self._open = [Node(root.everything, root.prices, root.bundle.pool)]
        self._bundle: Bundle | None = None
        self.nodes = 0

    def search(self, standing: Standing, budget: Budget) -> bool:
        """Returns whether the search is over: no schedule within the limit beats the standing's."""
        while self._bundle is not None or self._open:
            if not budget.left or standing.done:
                return False
            if self._bundle is None:
                self._bundle = self._enter(self._open.pop(), self._goal(standing), budget)
            elif self._bundle.climb(budget, self._goal(standing), 10**6, stall=0.03, window=10):
                self._leave(self._bundle, standing, budget)
                self._bundle = None
        return True

    def _goal(self, standing: Standing) -> float:
        return self.pricer.cost_of(min(self.limit, self.problem.cutoff(standing.value)))

    def _enter(self, node: Node, goal: float, budget: Budget) -> Bundle | None:
        budget.spend(2e-4)
        self.nodes += 1
        domain = node.domain
        bundle = Bundle(self.pricer, domain, node.prices, node.pool.within(domain.allowed, domain.forced), budget)
        if self.nodes > 1 or bundle.bound > goal:
            return bundle
        pruned = self._pruned(bundle, goal, budget)
        return None if pruned is None else self._enter(Node(pruned, node.prices, node.pool), goal, budget)

    def _leave(self, bundle: Bundle, standing: Standing, budget: Budget) -> None:
        if bundle.bound > self._goal(standing):
            return
        budget.spend(6e-4)
        standing.offer(self._polish(bundle.schedule(standing.assignment), budget))
        domain = self._pruned(bundle, self._goal(standing), budget)
        if domain is None:
            return
        if domain.forced.all():
            standing.offer(domain.allowed.argmax(axis=0))
            return
        share = bundle.shares() / np.maximum(domain.count, 1)[:, None]
        score = (np.minimum(share, 1 - share) + 1e-3 * share + 1e-6) * self.pricer.steps
        score = np.where(domain.allowed & ~domain.forced, score, -np.inf)
        machine, job = (int(at) for at in np.unravel_index(score.argmax(), score.shape))
        self._branch(Node(domain, bundle.prices, bundle.pool), machine, job)

    def _pruned(self, bundle: Bundle, goal: float, budget: Budget) -> Domain | None:
        """The domain less the pairs that no schedule within the goal can use; None if a job has none left."""
        domain = bundle.domain
        if bundle.bound > goal:
            return None
        with_job, without_job, seconds = self.pricer.penalties(bundle.prices, domain, bundle.floors)
        budget.spend(seconds + 2e-8 * with_job.size)
        elsewhere = domain.count @ without_job - without_job
        allowed = domain.allowed & (bundle.bound + with_job + elsewhere <= goal)
        choices = domain.count @ allowed
        return Domain(allowed, domain.count, choices == 1) if choices.all() else None

    def _branch(self, node: Node, machine: int, job: int) -> None:
        """Either no machine of this kind runs the job, or one does. Which one makes no difference."""
        domain, pool = node.domain, node.pool
        without = domain.allowed.copy()
        without[machine, job] = False
        choices = domain.count @ without
        if choices[job]:
            self._open.append(Node(Domain(without, domain.count, choices == 1), node.prices, pool))
        allowed, count, taker = domain.allowed.copy(), domain.count.copy(), machine
        if count[machine] > 1:
            taker = int(np.flatnonzero((self.problem.twin == machine) & (count == 0))[0])
            allowed[taker], count[taker], count[machine] = allowed[machine], 1, count[machine] - 1
            pool = pool.select(np.arange(pool.size))
            pool.owner[(pool.owner == machine) & pool.members(self.problem.n)[:, job]] = taker
        allowed[:, job] = np.arange(len(count)) == taker
        self._open.append(Node(Domain(allowed, count, count @ allowed == 1), node.prices, pool))
