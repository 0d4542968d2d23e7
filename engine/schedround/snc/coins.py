"""Step 4: rounding along segments."""

from collections.abc import Hashable

import networkx as nx

from schedround.model.errors import Seed, generator
from schedround.model.graphs import check_stage, edges_at, nodes_of


def round_segments(segments: nx.Graph, seed: Seed = 0) -> nx.Graph:
    """Toss one fair coin for each segment, and one for each job outside every segment.

    All jobs of a segment take the group after them, or all the group before, so no centre gets both
    of its jobs. Each edge gets `chosen`, which is true for one edge of each job. Linear time.

    >>> from schedround import snc
    >>> split = snc.run(snc.group_graph([[0.5, 0.5]], [0, 1]))["split"]
    >>> sorted(flag for _, _, flag in round_segments(snc.cut_segments(split)).edges(data="chosen"))
    [False, True]
    """
    check_stage(segments, "segments", "group", "segment", "forward")
    rng = generator(seed)
    rounded = segments.copy()
    coins: dict[Hashable, bool] = {}
    for job in nodes_of(rounded, "job"):
        for _, edge in edges_at(rounded, job):
            coin = edge["segment"] if edge["segment"] >= 0 else ("alone", job)
            if coin not in coins:
                coins[coin] = bool(rng.integers(2))
            edge["chosen"] = edge["forward"] == coins[coin]
    return rounded
