"""The rows of the comparison table that Python computes, for R and Python callers alike."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import Any

import pycimcc
from pycimcc._base.columns import Sample
from pycimcc._base.errors import InputError
from pycimcc._input import check_choice, check_integer

# The rows above which each test takes many seconds, and runs only when it is asked for by name.
OWN_TESTS = {"mcc_test": math.inf, "huang_test": math.inf, "hellinger_test": 10_000}
# R's set.seed takes a 32-bit integer.
LARGEST_SEED = 2**31 - 1

Row = dict[str, Any]


def select_tests(tests: str | Iterable[str] | None, peers: Sequence[str]) -> list[str]:
    """The names of the tests to run: all of them, or those asked for, once each."""
    known = [*OWN_TESTS, *peers]
    if tests is None:
        return known
    asked = tests if isinstance(tests, Iterable) and not isinstance(tests, str) else [tests]
    return list(dict.fromkeys(check_choice("Each of tests", name, known) for name in asked))


def check_seed(seed: Any) -> int:
    """A seed that R and NumPy both take."""
    return check_integer("rng", seed, minimum=0, maximum=LARGEST_SEED)


def own_row(name: str, sample: Sample, asked: bool) -> Row:
    """One of this package's tests, with its default options, none of which is random."""
    if asked or sample.nobs <= OWN_TESTS[name]:
        test = getattr(pycimcc, name)
        row = run_guarded(lambda: test(list(sample.x), list(sample.y), list(sample.z)))
    else:
        note = f"slow above {OWN_TESTS[name]:,} rows, so name it in `tests` to run it"
        row = {"status": "not applicable", "note": note}
    about = {"package": "pycimcc", "version": pycimcc.__version__}
    return {"test": name, "null": "conditional independence", **about, **row}


def run_guarded(run: Callable[[], Any]) -> Row:
    """The numbers and status of one test, with its warnings or its error as the note."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = time.perf_counter()
        try:
            row = _read_outcome(run())
        except InputError as error:
            return {"status": "not applicable", "note": str(error)}
        except Exception as error:
            return {"status": "failed", "note": f"{type(error).__name__}: {error}"}
        seconds = time.perf_counter() - start
    note = " ".join(dict.fromkeys(str(warning.message) for warning in caught))
    return {**row, "seconds": seconds, "status": "ran", "note": note}


def _read_outcome(result: Any) -> Row:
    pvalue = getattr(result, "pvalue", result)
    if isinstance(pvalue, bool) or not isinstance(pvalue, Real) or not 0 <= float(pvalue) <= 1:
        raise ValueError("expected one number in [0, 1], or a result with a pvalue attribute")
    return {"statistic": float(getattr(result, "statistic", "nan")), "p.value": float(pvalue)}
