"""The two ends of every rounding: a Fractional becomes a graph, and a graph becomes a Schedule."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from schedround.model.errors import InputError, expect
from schedround.model.fractional import Fractional
from schedround.model.graphs import Attributes, edges_at, nodes_of
from schedround.model.instance import Instance
from schedround.model.schedule import Schedule


def fractional_graph(fractional: Fractional) -> nx.MultiGraph:
    """The first stage: jobs "j0", "j1", ..., machines "m0", "m1", ..., and an edge for each rectangle.

    An edge has `height`, `time` and, where the rectangles have them, `start`.
    """
    expect("fractional", fractional, Fractional)
    instance = fractional.instance
    graph: nx.MultiGraph = nx.MultiGraph(stage="fractional")
    jobs = [f"j{job}" for job in range(len(instance.jobs))]
    machines = [f"m{machine}" for machine in range(len(instance.machines))]
    for index, weight in enumerate(instance.weights.tolist()):
        graph.add_node(jobs[index], kind="job", index=index, name=instance.jobs[index], weight=weight)
    for index, name in enumerate(instance.machines):
        graph.add_node(machines[index], kind="machine", index=index, name=name)
    starts = None if fractional.start is None else fractional.start.tolist()
    columns = fractional.job, fractional.machine, fractional.height, fractional.length
    for at, (job, machine, height, time) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
        when = {} if starts is None else {"start": starts[at]}
        graph.add_edge(jobs[job], machines[machine], height=height, time=time, **when)
    return graph


def assignment_graph(fractional: nx.Graph, ordered: Iterable[tuple[Any, Any, Attributes]]) -> nx.Graph:
    """The last stage: run these (job, machine, attributes) back to back, in the order given."""
    graph: nx.Graph = nx.Graph(stage="assignment")
    graph.add_nodes_from(fractional.nodes(data=True))
    clock = dict.fromkeys(nodes_of(fractional, "machine"), 0.0)
    for job, machine, data in ordered:
        start = clock[machine]
        clock[machine] += data["time"]
        graph.add_edge(job, machine, **data, start=start, end=clock[machine])
    nx.set_node_attributes(graph, clock, "load")
    return graph


def to_schedule(assignment: nx.Graph, instance: Instance) -> Schedule:
    """Read the schedule off an assignment graph."""
    expect("assignment", assignment, nx.Graph)
    machine, start = np.zeros(len(instance.jobs), dtype=np.int64), np.zeros(len(instance.jobs))
    index = dict(assignment.nodes(data="index"))
    for job, name in enumerate(instance.jobs):
        edges = edges_at(assignment, f"j{job}") if f"j{job}" in index else []
        if len(edges) != 1 or "start" not in edges[0][1]:
            raise InputError(f"job {name!r} needs one edge, with a start, in the assignment graph")
        machine[job], start[job] = index[edges[0][0]], edges[0][1]["start"]
    return Schedule(instance, machine, start)
