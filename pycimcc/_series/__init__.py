"""Nonlinear Granger causality: conditional independence between lags (Huang 2010, remark 4)."""

from pycimcc._series.procedure import granger_test
from pycimcc._series.table import granger_tests

__all__ = ["granger_test", "granger_tests"]
