"""The four steps run in turn."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from schedround.model.arrays import Ints
from schedround.model.errors import InputError, Seed, generator, whole_number
from schedround.model.graphs import edges_at, name_of, nodes_of
from schedround.snc.candidates import choose_candidates
from schedround.snc.coins import round_segments
from schedround.snc.groups import group_graph
from schedround.snc.marking import mark_edges
from schedround.snc.segments import cut_segments
from schedround.snc.splitting import pair_and_split

ETA = 0.1561
"""The strength of the negative correlation that the paper proves."""


def run(groups: nx.Graph, seed: Seed = 0) -> dict[str, nx.Graph]:
    """Run the scheme once, and return the graphs `candidates`, `marked`, `split` and `segments`."""
    rng = generator(seed)
    candidates = choose_candidates(groups, rng)
    marked = mark_edges(candidates, rng)
    split = pair_and_split(marked, rng)
    segments = round_segments(cut_segments(split, rng), rng)
    return {"candidates": candidates, "marked": marked, "split": split, "segments": segments}


def chosen_groups(groups: nx.Graph, rounded: nx.Graph) -> dict[Any, Any]:
    """Map each job of `groups` to its group, given the graph that `round_segments` returned."""
    choice = {}
    for job in nodes_of(groups, "job"):
        if job in rounded:
            taken = [rounded.nodes[copy]["group"] for copy, data in edges_at(rounded, job) if data.get("chosen")]
        else:
            taken = [group for group, _ in edges_at(groups, job)]
        if len(taken) != 1:
            raise InputError(f"job {name_of(groups, job)} has {len(taken)} chosen edges, not 1")
        choice[job] = taken[0]
    return choice


def sample(y: ArrayLike, machine_of: Iterable[Hashable], size: int = 1, seed: Seed = 0) -> Ints:
    """Draw `size` independent roundings of `y[job, group]`, as an array of groups by (draw, job).

    Group u belongs to the machine `machine_of[u]`. The three promises are in this package's docstring
    (Im and Li, section 2). Each draw takes time linear in the nonzeros of `y`.

    >>> sample([[1, 0], [0, 1]], machine_of=[0, 1], size=2).tolist()
    [[0, 1], [0, 1]]
    """
    groups, rng = group_graph(y, machine_of), generator(seed)
    draws = np.empty((whole_number("size", size, 0), len(nodes_of(groups, "job"))), dtype=np.int64)
    for draw in draws:
        choice = chosen_groups(groups, run(groups, rng)["segments"])
        draw[:] = [groups.nodes[group]["index"] for group in choice.values()]
    return draws
