"""Many tests on one frame: the hypotheses, their execution, their table and its heat map."""

from pycimcc._many.heat_map import plot_tests
from pycimcc._many.procedure import mcc_tests

__all__ = ["mcc_tests", "plot_tests"]
