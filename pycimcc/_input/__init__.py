"""The input layer: whatever the caller passes becomes clean columns, or a clear error."""

from pycimcc._input.arguments import read_call, read_sample, read_variables
from pycimcc._input.design import Design, read_design
from pycimcc._input.options import check_choice, check_fraction, check_integer, check_positive
from pycimcc._input.redundancy import is_constant
from pycimcc._input.sample import make_sample

__all__ = [
    "Design",
    "check_choice",
    "check_fraction",
    "check_integer",
    "check_positive",
    "is_constant",
    "make_sample",
    "read_call",
    "read_design",
    "read_sample",
    "read_variables",
]
