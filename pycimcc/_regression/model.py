"""The regression on Z of one column's scores: it starts from Z's first basis and grows."""

from __future__ import annotations

from collections import Counter
from itertools import compress

import numpy as np

from pycimcc._base.columns import Floats
from pycimcc._regression.axis import Axis, CategoryAxis, NumericAxis, shapes
from pycimcc._regression.cliff import find_cliff
from pycimcc._regression.conditioning import MANY_ROWS, Conditioning, functions_per_column
from pycimcc._regression.ridge import DEGREE, best_ridge
from pycimcc._regression.scan_axes import JUMP_BONUS, scan_axes, scan_edges, spline
from pycimcc._regression.scan_pairs import product, scan_pairs, scan_products
from pycimcc._regression.span import Regression
from pycimcc._regression.steps import best_corner, best_staircase, interacting_pair
from pycimcc._regression.terms import PRICE, Proposal

# The regression stops growing at this share of the rows, or after this many terms.
MAX_SHARE, MAX_TERMS = 0.6, 24
# The dear searches run at most this often: that for a ridge stops at a miss, and that for a corner
# counts only its misses. A second cliff would magnify the rounding errors in the first.
MAX_SEARCHES = {"ridge": 3, "corner": 3, "cliff": 1}
# A cliff is sought among at most this many functions, and steps in a basis of this many entries.
MAX_CLIFF_SIZE, MAX_STEP_ENTRIES = 80, 2_000_000
# Beyond the link, a cliff gains at most about this share of the link's own chi-square.
CLIFF_SHARE = 0.5
# With fewer rows, a spline hides a staircase from the scan for single jumps.
STAIRCASE_ROWS = 400
# With fewer rows, the link hides a corner from the scans, so a bent link is cause to seek one.
CORNER_ROWS = 1500
# The link is a curve of this many functions of the fitted mean, which resolve two intervals.
LINK_SHAPES, LINK_INTERVALS = 5, 2
# A finer curve of the fitted mean would follow the noise in that mean.
MAX_LINK_INTERVALS = 32
# One sure finding shows that the function is rough, and later scans accept weaker evidence.
SURE_WORTH, KEENER = 45.0, 12
# A continuous column does without a link whose chi-square is below the first number. Above the
# second, Z clearly does not act additively, and more is scanned.
STRAIGHT, BENT = 7.0, 16.0
# The functions per axis of the next larger surface, over two axes and over three. Such surfaces
# take at most OWED_SHARE of the rows.
NEXT_SURFACE = {2: {1: 4, 2: 4, 4: 6, 6: 10, 10: 16}, 3: {1: 2, 2: 3}}
OWED_SHARE = 0.2
# A missing term shifts the test by its chi-square over sqrt(n) standard errors. With many rows,
# terms that shift it by less than this are left out, though they are significant.
HARMLESS = 0.2
# How a proposal's worth compares with the chi-square that it stands for. Jumps have a bonus, and
# the scan of pairs sees only about a third of an interaction.
WORTH_PER_GAIN = {"jump": JUMP_BONUS, "spline": 1.0, "product": 0.3}
# With many rows, the smallest term that has this share of the best one's worth goes first.
NEARLY = 0.75
# Standardised fitted values closer than this are tied: they differ by rounding alone.
TIED = 1e-8


def false_alarm_rate(n: int, keen: bool) -> float:
    """How often a scan may propose a term for pure noise.

    A term too weak to be found biases the test by its chi-square over sqrt(n), so small
    samples need the keener scans.
    """
    return min(max(15 / n, 0.002) * (KEENER if keen else 1), 0.4 if keen else 0.3)


class Model:
    """A growing basis. Call `link`, regress on `linked`, and pass the residuals to `grow`."""

    def __init__(self, z: Conditioning, continuous: bool) -> None:
        self.z, self.span, self.linked = z, z.span, z.span
        self.added: list[str] = []
        self.unfitted, self._continuous = 0.0, continuous
        self._axes = list(z.axes)
        self._intervals = dict.fromkeys(z.numeric, z.intervals)
        self._index: NumericAxis | None = None
        self._tried: set[tuple[object, ...]] = set()
        self._harmless = HARMLESS * z.n**0.5 if z.n >= MANY_ROWS else -np.inf
        self._owed: list[Proposal] = []
        self._jumps: Counter[Axis] = Counter()
        self._searches: Counter[str] = Counter()
        self._rough, self._bend = False, 0.0

    @property
    def _bent(self) -> bool:
        return self._bend > max(BENT, self._harmless)

    def link(self, target: Regression) -> Regression:
        """Set `linked` to the basis and a curve of the fitted mean, and regress `target` on it.

        Probabilities, counts and transformed sums are such curves. The fitted mean is
        independent of the residuals, so the curve costs no more than any other four functions.
        """
        self._index, self.linked, self._bend = None, self.span, 0.0
        n, rank = self.z.n, self.span.rank
        if len(self.z.axes) < 2 or self.z.saturated:
            return target
        fitted = target.values - target.residual
        fitted -= fitted.sum() / n
        explained, noise = fitted @ fitted, target.residual @ target.residual / max(n - rank, 1)
        if explained <= noise * (rank + 2 * np.sqrt(2 * rank)):
            return target
        if self._continuous and self.z.products and not self.added:
            gains = self.span.squared_t(target.coefficients, len(self.z.products))
            for pair in compress(self.z.products, gains > BENT * noise):
                self._owe(product(0.0, pair, 1))
        fitted *= np.sqrt(n / explained)
        curve = shapes(fitted, LINK_SHAPES)[1:]
        linked = self.span.extend(curve)
        bend = np.square(linked.mixing @ (curve @ target.residual)).sum()
        if self._continuous and not self.added and bend < max(STRAIGHT, self._harmless / 2) * noise:
            return target
        self._index, self.linked = NumericAxis(fitted, tolerance=TIED), linked
        self._bend = float(bend / (noise + 1e-300))
        return linked.regress(target.values)[0]

    def grow(self, target: Floats, residuals: Floats) -> bool:
        """Add the best term for `residuals` (m, n), and say whether there was one.

        `unfitted` becomes the worth of the best term that there was no room for.
        """
        if self.z.saturated:
            return False
        found = self._scan(residuals)
        room = MAX_SHARE * self.z.n - self.linked.rank if len(self.added) < MAX_TERMS else 0
        self.unfitted = max((p.worth for p in found if p.size > room), default=0.0)
        found = [p for p in found if p.size <= room]
        if self._add_cliff(target, found, room) or self._add_steps(target, found, room):
            return True
        if not found:
            return self._pay(room)
        best = max(found, key=self._priority)
        if self.z.n >= MANY_ROWS:
            # A larger term always gains a little more, and here each function is dear.
            close = (p for p in found if p.axes == best.axes and p.worth >= NEARLY * best.worth)
            best = min((p for p in close if p.kind == best.kind), key=lambda p: p.size)
        self._rough |= best.worth > SURE_WORTH
        slanted = any(p.kind == "product" or self._index in p.axes for p in found)
        if not (slanted and self._add_ridge(target, found, room)):
            self._add(best)
        return True

    def _scan(self, residuals: Floats) -> list[Proposal]:
        rate = false_alarm_rate(self.z.n, keen=self._rough)
        axes, intervals = self._axes, self._intervals
        if self._index:
            axes, intervals = [*axes, self._index], intervals | {self._index: LINK_INTERVALS}
        found = self._useful(
            scan_axes(residuals, intervals, rate, self._harmless) if intervals else []
        )
        if len(axes) > 1:
            found += self._useful(scan_pairs(residuals, axes, rate, fine=False))
            if not self.z.has_products:
                found += scan_products(residuals[0], self.z.numeric, self.linked, rate)
            if found or self.added or self._bent:
                found += scan_pairs(residuals, axes, rate, fine=True)
                found += (
                    scan_edges(
                        residuals[0],
                        list(intervals),
                        axes,
                        false_alarm_rate(self.z.n, keen=True) / 2,
                    )
                    if intervals
                    else []
                )
        return self._useful(found)

    def _useful(self, proposals: list[Proposal]) -> list[Proposal]:
        return [
            p
            for p in proposals
            if (p.kind, p.axes, p.level) not in self._tried
            and not (p.kind == "spline" and self._index in p.axes and p.level > MAX_LINK_INTERVALS)
            and p.worth > self._harmless * WORTH_PER_GAIN[p.kind]
        ]

    def _priority(self, proposal: Proposal) -> float:
        """Jump after jump along one axis suggests a curve, so the bonus of a jump fades."""
        earlier = self._jumps[proposal.axes[0]] if proposal.kind == "jump" else 0
        return proposal.worth / min(1 + earlier / 2, JUMP_BONUS)

    def _add(self, proposal: Proposal) -> None:
        term, first = proposal.build(), proposal.axes[0]
        self.span = (self.linked if self._index in proposal.axes else self.span).extend(term)
        self._tried.add((proposal.kind, proposal.axes, proposal.level))
        self.added.append(proposal.kind)
        if proposal.kind == "product" and proposal.worth > BENT:
            self._owe(proposal)
        if proposal.kind == "spline":
            self._intervals |= {a: proposal.level for a in self._intervals if a in proposal.axes}
        if proposal.kind == "jump":
            self._jumps[first] += 1
            if (
                self._jumps[first] == 2
                and isinstance(first, NumericAxis)
                and first in self._intervals
            ):
                self._owed.append(spline(0.0, first, self._intervals[first], 3))
            if len(self.z.axes) > 1 and 0 < term[0].mean() < 1:
                self._axes.append(CategoryAxis(term[0].astype(np.intp)))

    def _owe(self, proposal: Proposal) -> None:
        """A surface that clearly matters is seldom exact, so the next larger one is due too.

        What it misses is spread too thinly for a scan to find, but not to bias the test.
        """
        count = NEXT_SURFACE[len(proposal.axes)].get(proposal.level)
        if count and self._index not in proposal.axes:
            self._owed.append(product(0.0, proposal.axes, count))

    def _pay(self, room: float) -> bool:
        """Add the surfaces that are due and that the rows can afford."""
        before, room = len(self.added), min(room, OWED_SHARE * self.z.n)
        for proposal in sorted(self._owed, key=lambda p: p.size):
            if proposal.size <= room and self._useful([proposal]):
                self._add(proposal)
                room -= proposal.size
        self._owed, self._rough = [], self._rough or len(self.added) > before
        return len(self.added) > before

    def _add_ridge(self, target: Floats, rivals: list[Proposal], room: float) -> bool:
        """Add a curve along a slanted direction, if one is worth more than the `rivals`."""
        columns, intervals = self.z.numeric, functions_per_column(self.z.n, 1)
        if len(columns) < 2 or intervals + len(columns) > room or not self._may_search("ridge"):
            return False
        needed = max(PRICE, self._best_worth(target, rivals)) + PRICE * (DEGREE + len(columns))
        ridge = best_ridge(target, self.span, columns, needed)
        if ridge.gain < needed:
            self._searches["ridge"] = MAX_SEARCHES["ridge"]
            return False
        axis = NumericAxis(ridge.projection, tolerance=TIED)
        self.span = self.span.extend(axis.splines(intervals)).extend(ridge.turns)
        self._axes.append(axis)
        self._intervals[axis] = intervals
        self._rough = True
        self.added.append("ridge")
        return True

    def _add_cliff(self, target: Floats, rivals: list[Proposal], room: float) -> bool:
        """Add a sigmoid of Z's first basis, if the link bends and a steep one fits better.

        It would blur the edges of a corner, so with many rows it waits while upright jumps lead.
        """
        if not (self._index and self._bent and CLIFF_SHARE * self._bend > self._harmless):
            return False
        along = [p for p in rivals if p.kind != "product" and self._index not in p.axes]
        if self.z.n >= CORNER_ROWS and along and max(along, key=self._priority).kind == "jump":
            return False
        first = self.z.span
        if not (first.rank < min(room, MAX_CLIFF_SIZE) and self._may_search("cliff")):
            return False
        spans, basis = (self.span, self.linked), first.basis(slice(None))
        cliff = find_cliff(target, self._index.values, spans, basis, self._harmless)
        if cliff is None:
            return False
        self.span, self._rough = cliff, True
        self.added.append("cliff")
        return True

    def _add_steps(self, target: Floats, rivals: list[Proposal], room: float) -> bool:
        """Add a staircase or a corner, unless one of the smooth `rivals` is worth far more."""
        columns, n = self.z.numeric, self.z.n
        hidden = self._bent and (n < CORNER_ROWS or bool(rivals))
        corner = len(columns) > 1 and (hidden or any(len(p.axes) > 1 for p in rivals))
        corner = corner and n * self.span.rank <= MAX_STEP_ENTRIES and self._may_search("corner")
        if not (corner or (columns and n < STAIRCASE_ROWS)):
            return False
        fit = self.span.regress(target)[0].residual, self.span.basis(slice(None))
        tries = [best_staircase(*fit, columns)]
        if corner:
            tries.append(best_corner(*fit, *interacting_pair(target, columns, rivals)))
            self._searches["corner"] -= tries[-1].worth > 0
        best, smooth = max(tries, key=lambda s: s.worth), [p for p in rivals if p.kind != "jump"]
        if best.worth <= 0 or len(best.term) > room:
            return False
        if JUMP_BONUS * best.worth < self._best_worth(target, smooth):
            return False
        self.span = self.span.extend(best.term)
        self._rough |= JUMP_BONUS * best.worth > SURE_WORTH
        self.added.append("steps")
        return True

    def _may_search(self, kind: str) -> bool:
        """Count one more search of this kind, and say whether it is allowed."""
        self._searches[kind] += 1
        return self._searches[kind] <= MAX_SEARCHES[kind]

    def _best_worth(self, target: Floats, proposals: list[Proposal]) -> float:
        """The greatest exact worth among the leading proposals of each kind, or 0 if none."""
        leaders = {p.kind: p for p in sorted(proposals, key=lambda p: p.worth)}.values()
        return max((self._exact_worth(target, proposal) for proposal in leaders), default=0.0)

    def _exact_worth(self, target: Floats, proposal: Proposal) -> float:
        """The worth of a proposal for `target` (n,), by fitting it, as a ridge's worth is found."""
        span, residual = self.span.extend(proposal.build()), target[None].copy()
        gained = span.remove_from(residual)[0, self.span.rank :]
        noise = (residual[0] @ residual[0] + 1e-12 * gained @ gained) / (self.z.n - span.rank)
        worth = gained @ gained / (noise + 1e-300) - PRICE * len(gained)
        upright = proposal.kind == "jump" and self._index not in proposal.axes
        return float(worth * (JUMP_BONUS if upright else 1))
