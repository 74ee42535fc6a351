"""Conditional independence tests by maximal nonlinear conditional correlation."""

from pycimcc._errors import DegenerateWarning, InputError, PycimccWarning, ReliabilityWarning

__version__ = "0.1.0"

__all__ = [
    "DegenerateWarning",
    "InputError",
    "PycimccWarning",
    "ReliabilityWarning",
]
