"""The maximal nonlinear conditional correlation rho(z) itself."""

from pycimcc._measure.estimate import maximal_correlation

__all__ = ["maximal_correlation"]
