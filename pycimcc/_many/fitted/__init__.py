"""The tests that a fitted statsmodels formula model suggests. R's are in r_bridge/R/fitted.R."""

from pycimcc._many.fitted.reading import is_model, read_model

__all__ = ["is_model", "read_model"]
