"""Setting any rounding against the three promises of the paper's scheme, by sampling."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedround import snc
from schedround.model.arrays import Floats, Ints, floats, sums
from schedround.model.errors import InputError, Seed, generator, number, whole_number
from schedround.model.text import count

MOST_PAIRS = 5_000_000
PROMISES = ("marginals", "same machine", "same group")

Estimates = NDArray[Any]
_FIELDS = np.dtype(
    [(name, np.int64) for name in ("job", "group", "other_job", "other_group")]
    + [(name, np.float64) for name in ("independent", "promised", "estimate", "low", "high")]
)


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """For each promise, a record array with a row for each event that was counted.

    A row has `job`, `group`, `other_job` and `other_group`; the event's probability under `independent`
    rounding, and as `promised`; and its `estimate`, with the interval from `low` to `high`. A group of -1
    pools two jobs' meetings in all groups. All intervals hold at once with probability `confidence`.
    """

    estimates: dict[str, Estimates]
    size: int
    confidence: float

    def violations(self, promise: str) -> Estimates:
        """The rows whose whole interval breaks this promise."""
        if promise not in PROMISES:
            raise InputError(f"the promise must be one of {', '.join(map(repr, PROMISES))}, not {promise!r}")
        rows = self.estimates[promise]
        below = (rows["high"] < rows["promised"] - 1e-6) & (promise == "marginals")
        return rows[below | (rows["low"] > rows["promised"] + 1e-6)]

    @property
    def broken(self) -> tuple[str, ...]:
        """The promises that are shown to fail. Sampling can refute a promise, but cannot prove it."""
        return tuple(promise for promise in PROMISES if len(self.violations(promise)))

    def __repr__(self) -> str:
        lines = [f"Audit of {count(self.size, 'draw')}, at {100 * self.confidence:g}% confidence"]
        for promise, rows in self.estimates.items():
            verdict = f"no violation in {count(len(rows), 'check')}"
            if len(wrong := self.violations(promise)):
                row = wrong[np.abs(wrong["estimate"] - wrong["promised"]).argmax()]
                jobs = f"job {row['job']}" if promise == "marginals" else f"jobs {row['job']} and {row['other_job']}"
                verdict = (
                    f"BROKEN in {len(wrong):,} of {count(len(rows), 'check')}; {jobs}: probability "
                    f"{row['low']:.4f} to {row['high']:.4f}, promised {row['promised']:.4f}"
                )
            lines.append(f"  {promise:<13} {verdict}")
        return "\n".join(lines)


def independent_sample(y: ArrayLike, machine_of: Iterable[Hashable], size: int = 1, seed: Seed = 0) -> Ints:
    """The baseline, with the arguments of `snc.sample`: each job draws its group alone."""
    snc.group_graph(y, machine_of)
    rng, shares = generator(seed), np.maximum(floats("y", y, 2), 0)
    size = whole_number("size", size, 0)
    return np.array([rng.choice(len(row), size, p=row / row.sum()) for row in shares], np.int64).T


def audit(
    rounding: Callable[..., ArrayLike],
    y: ArrayLike,
    machine_of: Iterable[Hashable],
    size: int = 10_000,
    seed: int = 0,
    confidence: float = 0.999,
) -> Audit:
    """Call `rounding(y, machine_of, size=size, seed=seed)`, as for `snc.sample`, and test its draws.

    The intervals are Clopper and Pearson's, widened for their number by Bonferroni's rule.

    >>> audit(independent_sample, [[0.5, 0.5], [0.5, 0.5]], [0, 1]).broken
    ('same group',)
    """
    shares, machines = floats("y", y, 2), list(machine_of)
    graph = snc.group_graph(shares, machines)
    if not 0 < number("confidence", confidence, 0) < 1:
        raise InputError(f"confidence must lie between 0 and 1, not {confidence!r}")
    draws = np.asarray(rounding(shares.copy(), np.array(machines), size=whole_number("size", size, 1), seed=seed))
    if draws.shape != (size, len(shares)) or not np.isin(draws, np.arange(shares.shape[1])).all():
        raise InputError(f"the rounding must return group numbers in an array of shape {(size, len(shares))}")
    job, group = (at.ravel() for at in np.indices(shares.shape))
    seen = np.concatenate([np.bincount(column, minlength=shares.shape[1]) for column in draws.T.astype(np.int64)])
    dominated = np.zeros(shares.shape, dtype=bool)
    for one, other, data in graph.edges(data=True):
        dominated[graph.nodes[one]["index"], graph.nodes[other]["index"]] = data["dominated"]
    pairs = _pairs(shares, machines, draws)
    free = ~dominated[pairs["job"], pairs["group"]] & ~dominated[pairs["other_job"], pairs["other_group"]]
    together = pairs[free & (pairs["group"] == pairs["other_group"])]
    together = np.concatenate([together, _pooled(together, len(shares))])
    together["promised"] *= 1 - snc.ETA
    tables = _rows(job, group, -1, -1, shares.ravel(), seen), pairs, together
    for rows in tables:
        _estimate(rows, size, (1 - confidence) / sum(map(len, tables)))
    return Audit(dict(zip(PROMISES, tables, strict=True)), size, confidence)


def _rows(job: Ints, group: Any, other_job: Any, other_group: Any, chance: Floats, seen: Any) -> Estimates:
    """Rows whose `estimate` is still a count."""
    rows = np.zeros(len(job), _FIELDS)
    for name, values in zip(
        _FIELDS.names or (), (job, group, other_job, other_group, chance, chance, seen), strict=False
    ):
        rows[name] = values
    return rows


def _pairs(shares: Floats, machines: list[Hashable], draws: Ints) -> Estimates:
    """Every two jobs' edges at one machine."""
    edges = [np.nonzero((shares > 0) & [own == machine for own in machines]) for machine in dict.fromkeys(machines)]
    if (total := sum(len(job) ** 2 // 2 for job, _ in edges)) > MOST_PAIRS:
        raise InputError(f"y has {total:,} pairs of edges to check, and an audit takes {MOST_PAIRS:,}")
    found = []
    for job, group in edges:
        taken = (draws[:, job] == group).astype(float)
        one, other = np.nonzero(job[:, None] < job)
        chance = shares[job[one], group[one]] * shares[job[other], group[other]]
        found.append(_rows(job[one], group[one], job[other], group[other], chance, (taken.T @ taken)[one, other]))
    return np.concatenate(found)


def _pooled(rows: Estimates, jobs: int) -> Estimates:
    """Meetings in different groups exclude each other, so their sum is one event, and a sharper test."""
    keys, at = np.unique(rows["job"] * jobs + rows["other_job"], return_inverse=True)
    chance, seen = (sums(at, rows[name], len(keys)) for name in ("independent", "estimate"))
    return _rows(keys // jobs, -1, keys % jobs, -1, chance, seen)


def _estimate(rows: Estimates, size: int, risk: float) -> None:
    from scipy.special import betaincinv

    seen = rows["estimate"].copy()
    rows["low"] = np.where(seen > 0, betaincinv(np.maximum(seen, 1), size - seen + 1, risk / 2), 0)
    rows["high"] = np.where(seen < size, 1 - betaincinv(np.maximum(size - seen, 1), seen + 1, risk / 2), 1)
    rows["estimate"] /= size
