"""The record of one rounding."""

from collections.abc import Mapping
from dataclasses import dataclass

import networkx as nx

from schedround.model.fractional import Fractional
from schedround.model.schedule import Schedule
from schedround.model.text import count, notebook_html

STAGES = {
    "completion": ("fractional", "groups", "candidates", "marked", "split", "segments", "assignment"),
    "independent": ("fractional", "assignment"),
    "loads": ("fractional", "buckets", "matching", "assignment"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Every graph that one rounding went through, and the schedule that came out.

    `rounding` is "completion", "independent" or "loads". `stages` maps each stage's name to its graph,
    in order. The graphs are frozen: edit a `.copy()`. `matchings` is the decomposition that a bucket
    rounding chose from, and is empty where the list was too long to keep. docs/graphs.md lists the
    attributes, among them rho, tau, the windows, the anchors and theta.
    """

    rounding: str
    fractional: Fractional
    stages: Mapping[str, nx.Graph]
    schedule: Schedule
    matchings: tuple[nx.Graph, ...] = ()

    def __post_init__(self) -> None:
        for graph in (*self.stages.values(), *self.matchings):
            nx.freeze(graph)

    def __repr__(self) -> str:
        sizes = (f"{name} ({count(graph.number_of_edges(), 'edge')})" for name, graph in self.stages.items())
        return f"<Trace: {' -> '.join(sizes)}>"

    def _repr_html_(self) -> str | None:
        return notebook_html(self)
