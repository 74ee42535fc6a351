"""Sums over all rows of products of fourth-order kernels, in memory linear in n."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats, Indices

Powers = tuple[int, int, int]

# Pairs of rows per block: few enough to stay in the processor's cache.
BLOCK_PAIRS = 2**15
# Grid nodes per bandwidth. At 4 a binned sum is within about 1% of the direct one.
NODES_PER_BANDWIDTH = 4
# The kernel is below 1e-4 of its peak beyond this many bandwidths.
KERNEL_REACH = 5.0
# The grid takes 8 bytes a node, several times over.
MAX_NODES = 2**23
# A node costs about as much time as this many pairs of rows.
PAIRS_PER_NODE = 4
# Below this many rows the direct sums take at most a tenth of a second, so nothing is binned.
MIN_BINNED_ROWS = 2_000


class Axis(NamedTuple):
    """One column of X (`group` 0), Y (1) or Z (2): `values` (n,) in bandwidths, or level codes."""

    values: Floats
    group: int
    discrete: bool

    def kernel(self, difference: Floats) -> Floats:
        return (difference == 0).astype(float) if self.discrete else fourth_order(difference)


def fourth_order(u: Floats) -> Floats:
    """(3 - u^2) phi(u) / 2, divided by its value at 0."""
    square = u * u
    return np.asarray((1 - square / 3) * np.exp(-0.5 * square))


def kernel_sums(axes: Sequence[Axis], at: Indices, powers: Sequence[Powers]) -> Floats:
    """sum_j Kx_ij^a Ky_ij^b Kz_ij^c (P, m), for each (a, b, c) in `powers` and row i in `at`."""
    nodes = np.prod([float(_grid_position(axis, at)[1]) for axis in axes])
    n = len(axes[0].values)
    if n >= MIN_BINNED_ROWS and nodes <= min(MAX_NODES, n * n / PAIRS_PER_NODE):
        return binned_sums(axes, at, powers)
    return direct_sums(axes, at, powers)


def direct_sums(axes: Sequence[Axis], at: Indices, powers: Sequence[Powers]) -> Floats:
    """`kernel_sums` pair by pair, in blocks of rows. The exponents are at most 2."""
    n = len(axes[0].values)
    a, b, c = np.array(powers).T
    sums = np.empty((len(powers), len(at)))
    step = max(1, BLOCK_PAIRS // n)
    for start in range(0, len(at), step):
        rows = at[start : start + step]
        raised = np.ones((3, 3, len(rows), n))
        for axis in axes:
            raised[axis.group, 1] *= axis.kernel(axis.values[rows, None] - axis.values)
        raised[:, 2] = raised[:, 1] ** 2
        x, y, z = raised
        table = np.array([(x * z[k]).swapaxes(0, 1) @ y.transpose(1, 2, 0) for k in (1, 2)])
        sums[:, start : start + step] = table[c - 1, :, a, b]
    return sums


def binned_sums(axes: Sequence[Axis], at: Indices, powers: Sequence[Powers]) -> Floats:
    """`kernel_sums` by linear binning, smoothing along each axis, and linear interpolation."""
    positions, shape = zip(*(_grid_position(axis, at) for axis in axes), strict=True)
    counts = np.zeros(np.prod(shape))
    for node, share in _corners(axes, positions, shape):
        np.add.at(counts, node, share)
    targets = [np.arange(int(each[at].min()), int(each[at].max()) + 2) for each in positions]
    inner = [len(target) for target in targets]
    wanted = _corners(axes, [p[at] - t[0] for p, t in zip(positions, targets, strict=True)], inner)
    sums = np.empty((len(powers), len(at)))
    for row, power in zip(sums, powers, strict=True):
        grid = counts
        for axis, size, target in zip(axes, shape, targets, strict=True):
            steps = np.subtract.outer(np.arange(size), target if power[axis.group] else target[:1])
            # Each pass smooths the first axis and moves it to the end.
            grid = grid.reshape(size, -1).T @ _smoother(axis, steps, power[axis.group])
        kept = [size if power[axis.group] else 1 for axis, size in zip(axes, inner, strict=True)]
        grid = np.broadcast_to(grid.reshape(kept), inner).ravel()
        row[:] = sum(grid[node] * share for node, share in wanted)
    return sums


def _grid_position(axis: Axis, at: Indices) -> tuple[Floats, int]:
    """Each row's position (n,) in nodes, and the number of nodes.

    Rows out of the kernel's reach of all of `at` are moved in to where it ends.
    """
    if axis.discrete:
        return axis.values, int(axis.values.max()) + 1
    inside = axis.values[at]
    near = np.clip(axis.values, inside.min() - KERNEL_REACH, inside.max() + KERNEL_REACH)
    position = (near - (near.min() + near.max()) / 2) * NODES_PER_BANDWIDTH
    half = int(position.max()) + 1
    return position + half, 2 * half + 1


def _corners(
    axes: Sequence[Axis], positions: Sequence[Floats], shape: Sequence[int]
) -> list[tuple[Indices, Floats]]:
    """For each corner of the cell around each row: its flat index (n,), and the row's share."""
    sides = []
    for axis, position in zip(axes, positions, strict=True):
        below = position.astype(np.intp)
        part = position - below
        sides.append([(below, 1 - part)] + ([] if axis.discrete else [(below + 1, part)]))
    return [
        (
            np.asarray(np.ravel_multi_index([index for index, _ in corner], shape)),
            np.prod([share for _, share in corner], axis=0),
        )
        for corner in product(*sides)
    ]


def _smoother(axis: Axis, steps: Indices, power: int) -> Floats:
    """The kernel's `power` between nodes `steps` apart, sharpened to undo the linear binning.

    Binning and interpolating each add a sixth of a squared step to the kernel's variance.
    """
    if axis.discrete:
        return axis.kernel(steps.astype(float)) ** power
    left, middle, right = (
        axis.kernel((steps + shift) / NODES_PER_BANDWIDTH) ** power for shift in (-1, 0, 1)
    )
    return middle - (left - 2 * middle + right) / 6
