"""This package's tests beside R's, on the same rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pycimcc._base.columns import Column, Sample
from pycimcc._base.errors import InputError
from pycimcc._input import read_sample
from pycimcc.r._convert import read_r
from pycimcc.r._rows import (
    LARGEST_SEED,
    OWN_TESTS,
    Row,
    check_seed,
    own_row,
    run_guarded,
    select_tests,
)
from pycimcc.r._session import call_r, is_r_object, to_python
from pycimcc.r._wire import column_as_pandas, encode_sample


def compare(
    x: Any,
    y: Any = None,
    z: Any = None,
    *,
    data: Any = None,
    missing: str = "drop",
    tests: str | Iterable[str] | None = None,
    extra: Mapping[str, Callable[..., Any]] | None = None,
    rng: int | np.random.Generator | None = None,
) -> pd.DataFrame:
    """Run this package's tests and R's conditional independence tests on the same rows.

    Parameters
    ----------
    x, y, z, data, missing
        As in ``mcc_test``. R data frames and vectors from rpy2 are accepted too.
    tests : str or list of str, optional
        Names such as ``"mcc_test"`` and ``"RCIT::RCoT"``. By default every test runs, except
        those that are slow at this number of rows.
    extra : dict of str to callable, optional
        Tests of your own, each a Python or R function of ``(x, y, z)``. It gets a single column
        of X or Y as a vector and Z as a frame, and returns a p-value or a result that holds one
        (``pvalue`` in Python, ``p.value`` in R).
    rng : int or numpy.random.Generator, optional
        The seed from which each random test starts. R's own stream is left as it was.

    Returns
    -------
    pandas.DataFrame
        One row per test: ``test``, ``statistic``, ``pvalue``, ``seconds``, ``package``,
        ``version``, ``status`` ("ran", "not installed", "not applicable" or "failed"), ``note``
        (the reason, remedy or warnings) and ``null`` (the hypothesis that it tests).
        ``attrs`` holds ``nobs``, ``n_dropped`` and ``seed``.
    """
    names = select_tests(tests, list(call_r("peer_names")))
    extra = _check_extra(extra, names)
    if rng is None or isinstance(rng, np.random.Generator):
        rng = int(np.random.default_rng(rng).integers(LARGEST_SEED))
    seed = check_seed(rng)
    given = {"x": x, "y": y, "z": z, "data": data}
    x, y, z, data = (read_r(v, role) if is_r_object(v) else v for role, v in given.items())
    sample = read_sample(x, y, z, data=data, missing=missing)
    frames = call_r("decode_sample", encode_sample(sample))
    rows = [
        own_row(name, sample, tests is not None)
        if name in OWN_TESTS
        else call_r("peer_row", name, frames, seed, tests is not None)
        for name in names
    ]
    rows += [
        call_r("extra_row", name, test, frames, seed)
        if is_r_object(test)
        else _extra_row(name, test, sample)
        for name, test in extra.items()
    ]
    columns = to_python(call_r("tabulate_rows", rows))
    table = pd.DataFrame(columns).rename(columns={"p.value": "pvalue"})
    table.attrs.update(nobs=sample.nobs, n_dropped=sample.n_dropped, seed=seed)
    return table


def _check_extra(extra: Any, taken: list[str]) -> Mapping[str, Any]:
    if extra is None:
        return {}
    if not isinstance(extra, Mapping) or not all(
        isinstance(name, str) and name not in taken and callable(test)
        for name, test in extra.items()
    ):
        raise InputError('extra must map new names to functions, as in {"mine": my_test}.')
    return extra


def _extra_row(name: str, test: Callable[..., Any], sample: Sample) -> Row:
    def frame(columns: tuple[Column, ...]) -> pd.DataFrame:
        return pd.DataFrame({c.name: column_as_pandas(c) for c in columns}, range(sample.nobs))

    x, y = (frame(columns).squeeze("columns") for columns in (sample.x, sample.y))
    return {"test": name, **run_guarded(lambda: test(x, y, frame(sample.z)))}
