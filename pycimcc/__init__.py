"""Conditional independence tests by maximal nonlinear conditional correlation."""

import importlib
from types import ModuleType

from pycimcc._diagnostics import Diagnostics, Variable
from pycimcc._errors import DegenerateWarning, InputError, PycimccWarning, ReliabilityWarning
from pycimcc._granger import granger_test
from pycimcc._hellinger import hellinger_test
from pycimcc._huang import huang_test
from pycimcc._many import mcc_tests, plot_tests
from pycimcc._mcc import mcc_test
from pycimcc._measure import MaximalCorrelation, maximal_correlation
from pycimcc._null import NullLaw
from pycimcc._result import CITestResult, Dependence
from pycimcc._spacing import select_spacing
from pycimcc._tuning import s1_bandwidth

__version__ = "0.1.0"

__all__ = [
    "CITestResult",
    "DegenerateWarning",
    "Dependence",
    "Diagnostics",
    "InputError",
    "MaximalCorrelation",
    "NullLaw",
    "PycimccWarning",
    "ReliabilityWarning",
    "Variable",
    "granger_test",
    "hellinger_test",
    "huang_test",
    "maximal_correlation",
    "mcc_test",
    "mcc_tests",
    "plot_tests",
    "s1_bandwidth",
    "select_spacing",
]


def __getattr__(name: str) -> ModuleType:
    """Load `pycimcc.r` on first use."""
    if name == "r":
        return importlib.import_module("pycimcc.r")
    raise AttributeError(f"module 'pycimcc' has no attribute {name!r}")
