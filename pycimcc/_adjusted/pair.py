"""X and Y, each regressed on Z."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from pycimcc._adjusted.cache import WorkCache
from pycimcc._adjusted.conditioning import Conditioning
from pycimcc._adjusted.fit import Fit, fit_column, join
from pycimcc._columns import Column, Sample
from pycimcc._determined import determined_by
from pycimcc._input import is_constant

# A column is checked for being a function of Z only if Z leaves less than this share of it.
SUSPECT_SHARE = 0.01


class Adjusted(NamedTuple):
    """One side: the `fits` of its usable columns, their `joint` scores, and why others are not."""

    joint: Fit | None
    fits: dict[Column, Fit]
    dropped: dict[Column, str]


def adjust(
    sample: Sample, cache: WorkCache | None = None
) -> tuple[Adjusted, Adjusted, Conditioning]:
    """X and Y given Z, and the prepared Z."""
    work = cache or WorkCache(0)
    z_key = sample.nobs, *map(work.key, sample.z)
    z = work.get(z_key, partial(Conditioning, sample.z, sample.nobs))

    def side(columns: Sequence[Column]) -> Adjusted:
        fits, dropped = {}, {}
        for column in columns:
            if is_constant(column):
                dropped[column] = "constant"
                continue
            fit = work.get((z_key, work.key(column)), partial(fit_column, column, z))
            if not len(fit.trend):
                dropped[column] = "fitted exactly by Z"
            elif fit.free < SUSPECT_SHARE and (reason := determined_by(column, sample.z)):
                dropped[column] = reason
            else:
                fits[column] = fit
        return Adjusted(join(list(fits.values()), z) if fits else None, fits, dropped)

    return side(sample.x), side(sample.y), z
