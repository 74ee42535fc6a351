"""R data frames as input, and results as R's htest."""

from __future__ import annotations

from typing import Any

import pandas as pd

from pycimcc._base.errors import InputError
from pycimcc._results.result import CITestResult
from pycimcc.r._session import call_r, is_r_object, to_python
from pycimcc.r._wire import decode_frame


def from_r(data: Any) -> pd.DataFrame:
    """Convert an R data frame, tibble, matrix or vector to a DataFrame, with every NA intact.

    Parameters
    ----------
    data : rpy2 object
        For example ``rpy2.robjects.r("airquality")``.

    Returns
    -------
    pandas.DataFrame
        Numbers, logicals and durations (in seconds) are floats with NaN for NA. Factors are
        categoricals that keep their order, characters are text, and dates and times are
        datetimes in UTC. Row names are left out.
    """
    return read_r(data, "value")


def read_r(value: Any, name: str) -> pd.DataFrame:
    """`from_r`, with a `name` for columns that have none."""
    if not is_r_object(value):
        raise InputError(
            f"Expected an R object from rpy2, not {type(value).__name__}. Python data needs no "
            "conversion. If a pandas or NumPy converter is active, fetch the R object outside it."
        )
    return decode_frame(to_python(call_r("encode_table", value, name)))


def to_htest(result: CITestResult) -> Any:
    """Convert a test's result to the R list of class ``htest`` that the R package returns.

    Parameters
    ----------
    result : CITestResult
        What ``mcc_test`` or another test returned.

    Returns
    -------
    rpy2.robjects.ListVector
        R prints it as it prints ``cor.test``, with or without the R package pycimcc.
    """
    if not isinstance(result, CITestResult):
        raise InputError(f"to_htest takes the result of one test, not {type(result).__name__}.")
    htest = call_r("new_test", result.to_dict())
    from rpy2.robjects import ListVector

    return ListVector(htest)
