"""A causal graph as plain data, whatever form it came in."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pycimcc._base.errors import InputError
from pycimcc._results.storage import Storable

Pair = tuple[Hashable, Hashable]

ARROWS = "->", "<-", "<->"
# dagitty's words for a node's role, and their one-letter forms.
_LATENT_WORDS = "latent", "unobserved", "l", "u"
_SELECTED_WORDS = "selected", "s"


@dataclass
class CausalGraph(Storable):
    """`arrows` run from cause to effect, and `confounded` pairs share an unobserved cause.

    `latent` nodes have no data. `selected` ones have none either, but decided which rows were
    sampled, so every test is given them. `positions` are (across, down), as dagitty has them.
    """

    nodes: dict[Hashable, None] = field(default_factory=dict)
    arrows: list[Pair] = field(default_factory=list)
    confounded: list[Pair] = field(default_factory=list)
    latent: set[Hashable] = field(default_factory=set)
    selected: set[Hashable] = field(default_factory=set)
    positions: dict[Hashable, tuple[float, float]] = field(default_factory=dict)

    @property
    def observed(self) -> list[Hashable]:
        unseen = self.latent | self.selected
        return [node for node in self.nodes if node not in unseen]

    def add_edge(self, a: Hashable, arrow: str, b: Hashable) -> None:
        if arrow not in ARROWS:
            raise InputError(
                f"The edge {a} {arrow} {b} has no direction. Write it with ->, or with <-> for an "
                "unobserved common cause. Any one DAG of an equivalence class stands for them all."
            )
        if a == b:
            raise InputError(f"The graph has a cycle: {a} {arrow} {b}. Remove that edge.")
        self.nodes |= {a: None, b: None}
        edges = self.confounded if arrow == "<->" else self.arrows
        edges.append((b, a) if arrow == "<-" else (a, b))

    def add_node(self, node: Hashable, attributes: Mapping[str, Any]) -> None:
        """The attributes are dagitty's, or DoWhy's ``observed="no"``. Others are ignored."""
        self.nodes[node] = None
        hidden = not _is_true(attributes.get("observed", True))
        if hidden or any(_is_true(attributes.get(word)) for word in _LATENT_WORDS):
            self.latent.add(node)
        if any(_is_true(attributes.get(word)) for word in _SELECTED_WORDS):
            self.selected.add(node)


def _is_true(value: object) -> bool:
    return str(value).lower() in ("true", "yes", "1")
