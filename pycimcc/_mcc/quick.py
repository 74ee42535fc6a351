"""The statistic and the p-value alone, for searches that read nothing else.

Finding the place and the size of a dependence takes a quarter of a search's time.
"""

from __future__ import annotations

from pycimcc._base.columns import Sample
from pycimcc._mcc.combination import LandauNull
from pycimcc._mcc.doubts import fit_doubts
from pycimcc._mcc.evidence import weigh_evidence
from pycimcc._mcc.pair import Sharing, adjust_for_z
from pycimcc._mcc.row_doubts import order_doubts
from pycimcc._mcc.run import EXAMINED_PVALUE, MEASURED_ROWS
from pycimcc._results.result import SMALLEST_PVALUE


def quick_mcc(sample: Sample, cache: Sharing) -> tuple[float, float] | None:
    """The two numbers of `run_mcc`, or None if its result might hold a warning."""
    pair = adjust_for_z(sample, cache)
    if isinstance(pair, str) or pair.sample.doubts or sample.rows.total < MEASURED_ROWS:
        return None
    statistic = float(weigh_evidence(pair).statistic)
    pvalue = float(LandauNull().sf(statistic))
    # A misfit that could not explain an effect of 0 explains none.
    if pvalue < EXAMINED_PVALUE and (
        any(fit_doubts(pair, 0.0)) or any(order_doubts(pair.x, pair.y, pair.sample))
    ):
        return None
    return (statistic, max(pvalue, SMALLEST_PVALUE)) if pvalue <= 1 else None
