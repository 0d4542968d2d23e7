"""Step 1, first half: H^cand."""

from bisect import bisect_right
from itertools import accumulate

import networkx as nx

from schedround.model.errors import Seed, generator
from schedround.model.graphs import edges_at, like, nodes_of
from schedround.snc.groups import check_groups, circle


def choose_candidates(groups: nx.Graph, seed: Seed = 0) -> nx.MultiGraph:
    """Give each job two candidate edges: H^cand.

    The job's groups lie on a circle of length 1, each machine's together, and the candidates are at
    two opposite points. So each candidate is group u with probability y, and the two share a machine
    only if it dominates the job. A job that lies wholly in one group has no choice and affects no
    other job, so it is left out. Linear time.

    >>> from schedround.snc import group_graph
    >>> sorted(choose_candidates(group_graph([[0.5, 0.5]], [0, 1]))["j0"])
    ['g0', 'g1']
    """
    check_groups(groups)
    rng = generator(seed)
    candidates: nx.MultiGraph = like(groups, nx.MultiGraph(), "candidates")
    for job in nodes_of(groups, "job"):
        if len(edges_at(groups, job)) == 1:
            continue
        arcs = circle(groups, job)
        ends = list(accumulate(y for _, y, _ in arcs[:-1]))
        point = rng.random()
        candidates.add_node(job, **groups.nodes[job])
        for at in point, point + 0.5 if point < 0.5 else point - 0.5:
            group, y, dominated = arcs[bisect_right(ends, at)]
            candidates.add_node(group, **groups.nodes[group])
            candidates.add_edge(job, group, y=y, dominated=dominated)
    return candidates
