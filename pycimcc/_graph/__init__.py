"""A causal graph against data: reading it, the independences it implies, the verdict, a drawing."""

from pycimcc._graph.procedure import check_graph
from pycimcc._graph.result import GraphCheck

__all__ = ["GraphCheck", "check_graph"]
