"""Rounding with strong negative correlation: section 2 of Im and Li's paper, a function for each step.

Jobs hold shares `y` of groups, and each group belongs to a machine. The scheme puts every job in one
group, so that

1. job j lands in group u with probability y[j, u];
2. two jobs are never positively correlated on one machine; and
3. two jobs meet in one group with probability at most (1 - ETA) * y[j, u] * y[j', u], unless the
   group's machine dominates one of them (holds more than half of it).

Each step takes a networkx graph and a seed or generator, and returns a new graph.
"""

from schedround.snc.candidates import choose_candidates
from schedround.snc.coins import round_segments
from schedround.snc.groups import group_graph
from schedround.snc.marking import mark_edges
from schedround.snc.scheme import ETA, chosen_groups, run, sample
from schedround.snc.segments import cut_segments
from schedround.snc.splitting import pair_and_split

__all__ = [
    "ETA",
    "choose_candidates",
    "chosen_groups",
    "cut_segments",
    "group_graph",
    "mark_edges",
    "pair_and_split",
    "round_segments",
    "run",
    "sample",
]
