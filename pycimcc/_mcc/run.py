"""The test on clean columns, from the sample to the result."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from pycimcc._base.columns import Sample
from pycimcc._mcc.combination import LandauNull
from pycimcc._mcc.doubts import fit_doubts
from pycimcc._mcc.evidence import weigh_evidence
from pycimcc._mcc.finding import Finding
from pycimcc._mcc.local_tables import LocalAnalysis
from pycimcc._mcc.pair import Sharing, adjust_for_z
from pycimcc._mcc.pattern import state_pattern
from pycimcc._mcc.regions import describe
from pycimcc._mcc.relation import tabulate_relation
from pycimcc._mcc.row_doubts import order_doubts
from pycimcc._results.result import CITestResult, degenerate_result, make_result

METHOD = "Adjusted maximal conditional correlation test"
# Fewer rows are refused, and the level has been measured from the second number on.
MIN_ROWS, MEASURED_ROWS = 20, 50
# A poor fit can only make a p-value too small, so larger ones than this are not examined.
EXAMINED_PVALUE = 0.1


def run_mcc(
    sample: Sample,
    cache: Sharing | None = None,
    *,
    serial: bool = False,
    method: str = METHOD,
    hypothesis: str | None = None,
    doubts: Iterable[str] = (),
    examine_order: bool = True,
) -> CITestResult:
    """The test on clean columns. With `serial`, the rows are a stationary series in time order.

    Otherwise, with `examine_order`, rows that seem to depend on each other raise a doubt.
    """
    pair = adjust_for_z(sample, cache)
    if isinstance(pair, str):
        return degenerate_result(sample, method, pair, hypothesis=hypothesis)
    sample, x, y = pair.sample, pair.x, pair.y
    n = round(sample.rows.total)
    evidence = weigh_evidence(pair, serial=serial)
    finding = Finding(pair, evidence, serial=serial)

    doubts = list(doubts)
    if n < MEASURED_ROWS:
        doubts.append(f"There are only {n} rows, and the level is known from {MEASURED_ROWS} on.")
    if finding.pvalue < EXAMINED_PVALUE:
        doubts += [
            *fit_doubts(pair, finding.effect),
            *(order_doubts(x, y, sample) if examine_order and not serial else ()),
        ]
    analysis = LocalAnalysis(finding)
    return make_result(
        sample,
        method=method,
        hypothesis=hypothesis,
        statistic=evidence.statistic,
        null=LandauNull(),
        effect_size=finding.effect,
        local=analysis.local,
        functions=analysis.functions,
        dependence=describe(finding),
        correlation=finding.correlation,
        interval=finding.interval,
        pattern=partial(state_pattern, finding),
        relation=partial(tabulate_relation, finding),
        doubts=doubts,
        read_as=pair.readings,
        tuning={
            "components": len(evidence.components),
            "regression_x": x.description,
            "regression_y": y.description,
        },
    )
