"""The maximal nonlinear conditional correlation rho(z) itself."""

from pycimcc._measure.estimate import maximal_correlation
from pycimcc._measure.result import MaximalCorrelation

__all__ = ["MaximalCorrelation", "maximal_correlation"]
