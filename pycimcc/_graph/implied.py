"""The independences that a graph implies among its observed nodes: one for each missing edge."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from pycimcc._graph.causal_graph import CausalGraph, Pair


class Implied(NamedTuple):
    """The `hypotheses` (x, y, z), and the missing edges that no observed nodes separate."""

    hypotheses: list[tuple[Hashable, Hashable, list[Hashable]]]
    untestable: list[Pair]


def implied_independences(graph: CausalGraph) -> Implied:
    """Each pair without an edge, given the parents of both (Shipley's basis set).

    An unobserved parent cannot be given. Its paths are blocked further up instead, by a minimal
    set of observed ancestors, if there is one. No y is an ancestor of its x.
    """
    dag = as_dag(graph)
    observed = set(graph.observed)
    listed = {node: position for position, node in enumerate(dag)}
    order = [n for n in nx.lexicographical_topological_sort(dag, listed.get) if n in observed]
    joined = {frozenset(pair) for pair in (*graph.arrows, *graph.confounded)}
    implied = Implied([], [])
    for x, y in combinations(order, 2):
        if frozenset((x, y)) in joined:
            continue
        given = {*dag.predecessors(x), *dag.predecessors(y)}
        if graph.selected or not given <= observed:
            given = nx.find_minimal_d_separator(
                dag,
                {x},
                {y},
                included=given & observed | graph.selected,
                restricted=(observed | graph.selected) - {x, y},
            )
        if given is None:
            implied.untestable.append((x, y))
        else:
            implied.hypotheses.append((x, y, [node for node in order if node in given]))
    return implied


def as_dag(graph: CausalGraph) -> nx.DiGraph:
    """The graph, with a nameless common cause in place of each two-headed edge."""
    dag = nx.DiGraph()
    dag.add_nodes_from(graph.nodes)
    dag.add_edges_from(graph.arrows)
    for pair in graph.confounded:
        cause = object()
        dag.add_edges_from((cause, node) for node in pair)
    return dag
