"""Step through the scheme by hand, change a graph, and go on."""

import networkx as nx
import numpy as np

from schedround import snc

rng = np.random.default_rng(1)
groups = snc.group_graph(np.full((3, 3), 1 / 3), machine_of=["left", "middle", "right"])
marked = snc.mark_edges(snc.choose_candidates(groups, rng), rng)
for one, other, flag in marked.edges(data="marked"):
    print(f"{one} - {other}: {'marked' if flag else 'not marked'}")


def meetings(marked):
    """How often two jobs share a group, when the remaining steps are run from this graph."""
    met = 0
    for _ in range(300):
        rounded = snc.round_segments(snc.cut_segments(snc.pair_and_split(marked, rng), rng), rng)
        met += len(set(snc.chosen_groups(groups, rounded).values())) < 3
    return met / 300


for flag, words in (True, "every edge"), (False, "no edge"):
    edited = marked.copy()
    nx.set_edge_attributes(edited, flag, "marked")
    print(f"with {words} marked, two jobs meet in {meetings(edited):.0%} of runs")
