"""Windows in Z: kernel weights along continuous columns, exact matches on discrete ones."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from pycimcc._base.columns import Column, Floats, Indices, Rows, is_discrete
from pycimcc._base.errors import InputError
from pycimcc._local.kernels import Kernel
from pycimcc._local.unit_scale import Transform, UnitScale, unit_scale

# Every window is a pass over its rows and a row of the result.
MAX_WINDOWS = 5_000


@dataclass(frozen=True, eq=False)
class Space:
    """Z as d continuous coordinates `u` (d, n) on [0, 1], and S strata.

    `scales` is keyed by the positions of the continuous columns. `strata` holds the rows of each
    observed combination of the discrete columns; with no such column there is one stratum.
    """

    columns: tuple[Column, ...]
    scales: dict[int, UnitScale]
    u: Floats
    strata: list[Indices]
    rows: Rows

    @classmethod
    def of(cls, z: tuple[Column, ...], rows: Rows, transform: Transform) -> Space:
        scales = {
            j: unit_scale(c, transform, rows.weights)
            for j, c in enumerate(z)
            if not is_discrete(c, rows.total)
        }
        u = np.array([scale.values for scale in scales.values()]).reshape(len(scales), rows.n)
        discrete = [c.values for j, c in enumerate(z) if j not in scales]
        return cls(z, scales, u, split_strata(discrete, rows.n), rows)

    @property
    def d(self) -> int:
        return len(self.scales)

    @property
    def n(self) -> int:
        return int(self.u.shape[1])

    def stratum_values(self, j: int) -> Floats:
        """The value (S,) of discrete column j in each stratum."""
        return self.columns[j].values[[rows[0] for rows in self.strata]]


@dataclass(frozen=True, eq=False)
class Windows:
    """K windows, with `centres` (K, d) on the unit scale, each inside its `stratum` (K,).

    `given` holds the centres in the units of Z if the caller chose them, keyed by column.
    """

    space: Space
    centres: Floats
    stratum: Indices
    bandwidth: float
    kernel: Kernel
    given: dict[int, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.stratum)

    def weights(self, centre: Floats, u: Floats) -> Floats:
        """c_K k_0((z - Z_i) / h) (m,) for rows at `u` (d, m). Their sum is n h^d c_K f(z)."""
        weights = np.full(u.shape[1], (self.kernel.c_k * self.kernel.peak) ** len(u))
        for middle, column in zip(centre, u, strict=True):
            weights *= self.kernel.shape((column - middle) / self.bandwidth)
        return weights

    def runs(self) -> tuple[Indices, list[range]]:
        """An order (n,) of the rows, and for each window the run in it that holds its weight.

        As more points need narrower windows, the runs add up to a fixed multiple of n for d = 1.
        """
        strata, u = self.space.strata, self.space.u
        starts = np.cumsum([0, *map(len, strata)])
        if not len(u):
            return np.concatenate(strata), [range(*starts[s : s + 2]) for s in self.stratum]
        order = np.concatenate([rows[np.argsort(u[0, rows])] for rows in strata])
        along, reach = u[0, order], self.kernel.reach * self.bandwidth * np.array([-1, 1])
        return order, [
            range(*starts[s] + np.searchsorted(along[starts[s] : starts[s + 1]], middle + reach))
            for middle, s in zip(self.centres[:, 0], self.stratum, strict=True)
        ]

    def density(self, mass: Floats) -> Floats:
        """The kernel estimate f(z_k) (K,) on the unit scale, from the sums of the weights."""
        return mass / (self.space.rows.total * (self.kernel.c_k * self.bandwidth) ** self.space.d)

    def coordinates(self) -> Floats:
        """The centres (K, columns) in the units of Z."""
        space = self.space
        points = np.empty((len(self), len(space.columns)))
        for (j, scale), u in zip(space.scales.items(), self.centres.T, strict=True):
            points[:, j] = self.given[j] if self.given else scale.inverse(u)
        for j in set(range(len(space.columns))) - space.scales.keys():
            points[:, j] = space.stratum_values(j)[self.stratum]
        return points


def grid_windows(space: Space, axis: Floats, bandwidth: float, kernel: Kernel) -> Windows:
    """Windows on the d-fold product of `axis` with itself, in every stratum."""
    per_stratum = len(axis) ** space.d
    check_window_count(per_stratum * len(space.strata))
    centres = np.array(list(product(axis, repeat=space.d)) * len(space.strata))
    stratum = np.repeat(np.arange(len(space.strata)), per_stratum)
    return Windows(space, centres, stratum, bandwidth, kernel)


def windows_at(
    space: Space, points: dict[int, Floats], bandwidth: float, kernel: Kernel
) -> Windows:
    """Windows at `points`, in the units of Z and keyed by column position.

    Each point is repeated in all strata that agree with it on the discrete columns it names.
    """
    count = len(next(iter(points.values())))
    check_window_count(max(count, len(space.strata)))
    centres = np.empty((count, space.d))
    for i, j in enumerate(space.scales):
        centres[:, i] = _to_unit(space, j, points)
    agrees = np.ones((len(space.strata), count), dtype=bool)
    for j in points.keys() - space.scales.keys():
        agrees &= np.equal.outer(space.stratum_values(j), points[j])
    if not agrees.any(axis=0).all():
        raise InputError(
            f"No row has the discrete Z values of point {np.argmin(agrees.any(axis=0)) + 1} of "
            f"{count}. Ask only for values, and combinations of them, that occur in the data."
        )
    point, stratum = np.nonzero(agrees.T)
    check_window_count(len(point))
    given = {j: values[point] for j, values in points.items()}
    return Windows(space, centres[point], stratum, bandwidth, kernel, given)


def check_window_count(count: float) -> None:
    if count > MAX_WINDOWS:
        raise InputError(
            f"This needs {count:,.0f} windows, and the limit is {MAX_WINDOWS:,}. Use fewer or more "
            "widely spaced points, fewer Z columns or categories, or mcc_test."
        )


def _to_unit(space: Space, j: int, points: dict[int, Floats]) -> Floats:
    name, scale = space.columns[j].name, space.scales[j]
    if j not in points:
        raise InputError(f"The points give no value for the continuous column {name!r}. Add it.")
    low, high = scale.domain
    outside = points[j][(points[j] < low) | (points[j] > high)]
    if len(outside):
        raise InputError(
            f"The point {outside[0]:.6g} is outside the range of {name!r}, {low:.6g} to "
            f"{high:.6g}. Give points inside it, in the units of Z."
        )
    return scale.forward(points[j])


def split_strata(discrete: list[Floats], n: int) -> list[Indices]:
    """The rows of each combination of values that occurs in the columns (n,)."""
    if not discrete:
        return [np.arange(n)]
    values = np.array(discrete)
    order = np.lexsort(values[::-1])
    starts = np.flatnonzero(np.diff(values[:, order]).any(axis=0)) + 1
    return np.split(order, starts)
