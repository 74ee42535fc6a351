"""The local bootstrap of Paparoditis and Politis, as used in Huang (2010), section 5.1."""

from __future__ import annotations

import numpy as np

from pycimcc._base.columns import Floats, Indices
from pycimcc._local.analysis import analyse, centre_and_covary, shares
from pycimcc._local.kernels import Kernel
from pycimcc._local.windows import Windows
from pycimcc._published.tuning import bootstrap_bandwidth

# Function values per batch of resamples: few enough to stay in the processor's cache.
BATCH_ENTRIES = 2**17
# A row that refuses this many proposals is isolated, and a direct draw is cheaper.
MAX_PROPOSALS = 200


def draw_neighbours(
    z: Floats, rows: Indices, bandwidth: float, kernel: Kernel, rng: np.random.Generator
) -> Indices:
    """For each i in `rows`, a row j with probability proportional to k_0((z_i - z_j) / b).

    `z` is (d, n). Uniform proposals, accepted with probability k_0 / k_0(0), have exactly this
    law, so no n x n matrix is needed.
    """
    n, scaled = z.shape[1], z / bandwidth

    def acceptance(i: Indices, j: Indices) -> Floats:
        chance = np.ones(j.shape)
        for column in scaled:
            chance *= kernel.shape(column[i] - column[j])
        return chance

    origin = rows.ravel()
    drawn = np.empty_like(origin)
    waiting = np.arange(len(origin))
    for _ in range(MAX_PROPOSALS):
        drawn[waiting] = proposal = rng.integers(n, size=len(waiting))
        refused = np.flatnonzero(rng.random(len(waiting)) >= acceptance(origin, proposal))
        waiting, origin = waiting[refused], origin[refused]
        if not len(waiting):
            break
    for i in np.unique(origin):
        chance, slots = acceptance(i, np.arange(n)), waiting[origin == i]
        drawn[slots] = rng.choice(n, size=len(slots), p=chance / chance.sum())
    return drawn.reshape(rows.shape)


def bootstrap_statistics(
    phi: Floats, psi: Floats, windows: Windows, n_resamples: int, rng: np.random.Generator
) -> Floats:
    """The statistic (B,) of each resample, for phi (p, n) and psi (q, n) and fixed windows."""
    strata, n = windows.space.strata, windows.space.n
    counts = rng.multinomial(n, [len(rows) / n for rows in strata], size=n_resamples)
    statistics = np.zeros(n_resamples)
    functions = len(phi) + len(psi)
    for s in np.unique(windows.stratum):
        batch = max(1, BATCH_ENTRIES // (functions * max(len(strata[s]), functions)))
        for start in range(0, n_resamples, batch):
            part = slice(start, start + batch)
            statistics[part] += _stratum_statistics(phi, psi, windows, s, counts[part, s], rng)
    return statistics


def _stratum_statistics(
    phi: Floats, psi: Floats, windows: Windows, s: int, counts: Indices, rng: np.random.Generator
) -> Floats:
    """Stratum s's part (B,) of the statistic, in resamples that take `counts` (B,) of its rows."""
    rows, kernel = windows.space.strata[s], windows.kernel
    z, b = windows.space.u[:, rows], bootstrap_bandwidth(windows.bandwidth, kernel)
    origin = rng.integers(len(rows), size=(len(counts), counts.max()))
    taken = np.arange(counts.max()) < counts[:, None]
    drawn = [f.take(rows[draw_neighbours(z, origin, b, kernel, rng)], axis=1) for f in (phi, psi)]
    values = np.concatenate(drawn).swapaxes(0, 1)
    total = np.zeros(len(counts))
    for centre in windows.centres[windows.stratum == s]:
        weights = windows.weights(centre, z)[origin] * taken
        rho = analyse(centre_and_covary(values, shares(weights))[1], len(phi)).rho
        total += weights.sum(axis=1) * rho[:, 0] ** 2
    return total
