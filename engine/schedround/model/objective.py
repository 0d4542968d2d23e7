"""What a schedule can be asked to minimise."""

import math
from dataclasses import dataclass

from schedround.model.arrays import Floats
from schedround.model.errors import InputError, number

OBJECTIVES = ("completion", "norm", "makespan")


@dataclass(frozen=True)
class Objective:
    """An objective's name, with the exponent `k` of a norm (1 for the others)."""

    name: str
    k: float

    @classmethod
    def of(cls, name: str, k: float = 2) -> "Objective":
        """Check a user's `objective` and `k` arguments."""
        if name not in OBJECTIVES:
            raise InputError(f"objective must be 'completion', 'norm' or 'makespan', not {name!r}")
        if name != "norm":
            return cls(name, 1.0)
        if k == math.inf:
            raise InputError("k must be finite; the limit of large k is the objective 'makespan'")
        return cls(name, number("k", k, 1))

    def of_loads(self, loads: Floats) -> float:
        """The norm or makespan of these loads, without overflow at any k."""
        peak = float(loads.max())
        if self.name == "makespan" or peak in (0, math.inf):
            return peak
        if self.k == 1:
            return float(loads.sum())
        return peak * float(((loads / peak) ** self.k).sum()) ** (1 / self.k)

    def __str__(self) -> str:
        words = {"completion": "weighted completion time", "norm": f"L{self.k:g} norm of the loads"}
        return words.get(self.name, self.name)
