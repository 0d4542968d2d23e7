"""The scheme outside scheduling: a lottery gives each paper a reviewer, by made-up odds.

Every paper keeps its odds exactly, but fewer papers pile up on one reviewer than by chance.
"""

import numpy as np

import schedround as sr

odds = np.array(  # a row for each paper sums to 1; a column for each reviewer sums to at most 1
    [[0.4, 0.3, 0.3, 0.0, 0.0], [0.3, 0.4, 0.0, 0.3, 0.0], [0.3, 0.0, 0.3, 0.2, 0.2], [0.0, 0.3, 0.4, 0.0, 0.3]]
)

for name, rounding in ("scheme", sr.snc.sample), ("independent", sr.theory.independent_sample):
    draws = rounding(odds, range(5), size=3000, seed=0)  # each reviewer is a machine with one group
    taken = draws[:, :, None] == np.arange(5)
    error, piled = np.abs(taken.mean(axis=0) - odds).max(), (taken.sum(axis=1) > 1).any(axis=1).mean()
    print(f"{name:<12} odds kept to within {error:.3f}; someone gets two papers in {piled:.0%} of draws")
