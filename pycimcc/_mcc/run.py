"""The test on clean columns, from the sample to the result."""

from __future__ import annotations

from collections.abc import Iterable

from pycimcc._base.columns import Sample
from pycimcc._mcc.combination import LandauNull
from pycimcc._mcc.doubts import fit_doubts
from pycimcc._mcc.evidence import weigh_evidence
from pycimcc._mcc.finding import strongest
from pycimcc._mcc.local_tables import LocalAnalysis, describe
from pycimcc._mcc.pair import Sharing, adjust_for_z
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
) -> CITestResult:
    """The test on clean columns. With `serial`, the rows are a stationary series in time order."""
    pair = adjust_for_z(sample, cache)
    if isinstance(pair, str):
        return degenerate_result(sample, method, pair, hypothesis=hypothesis)
    sample, x, y, z = pair.sample, pair.x, pair.y, pair.z
    n = sample.nobs
    evidence, null = weigh_evidence(pair, serial=serial), LandauNull()
    finding = strongest(evidence.components, evidence.moments, evidence.factors, n)

    doubts = list(doubts)
    if n < MEASURED_ROWS:
        doubts.append(f"There are only {n} rows, and the level is known from {MEASURED_ROWS} on.")
    if null.sf(evidence.statistic) < EXAMINED_PVALUE:
        doubts += [
            *fit_doubts(pair, finding.effect),
            *(() if serial else order_doubts(x, y, sample)),
        ]
    analysis = LocalAnalysis(sample, x, y, finding.component)
    return make_result(
        sample,
        method=method,
        hypothesis=hypothesis,
        statistic=evidence.statistic,
        null=null,
        effect_size=finding.effect,
        local=analysis.local,
        functions=analysis.functions,
        dependence=describe(finding.component, sample.z, x, y, z),
        doubts=doubts,
        read_as=pair.readings,
        tuning={
            "components": len(evidence.components),
            "regression_x": x.description,
            "regression_y": y.description,
        },
    )
