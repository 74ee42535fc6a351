"""What the summary of a result says."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import pandas as pd

from pycimcc._results.diagnostics import Diagnostics, Variable
from pycimcc._results.plain import to_plain
from pycimcc._results.records import SMALLEST_PVALUE, MeasureRecord, OutcomeRecord
from pycimcc._results.report import Report, Section
from pycimcc._results.tables import is_too_thin, strongest_first

# The summary lists this many points of `local`, and this many items of a list.
POINTS_SHOWN = 8
ITEMS_SHOWN = 6
# At larger p-values the strongest sign of dependence is worded as possible chance.
CONVENTIONAL_LEVEL = 0.05


def summarize(result: OutcomeRecord) -> Report:
    """The summary of a test."""
    diagnostics = result.diagnostics
    pvalue = format_pvalue(result.pvalue)
    if result.monte_carlo_error is not None:
        pvalue += f" (Monte Carlo error {result.monte_carlo_error:.2g})"
    facts = [
        ("Null hypothesis:", result.hypothesis),
        ("P-value:", pvalue),
        ("Statistic:", f"{result.statistic:.4g}"),
        _effect_fact(result.effect_size),
        _observations_fact(result.nobs, diagnostics),
    ]
    if diagnostics.degenerate is None:
        null = result.null
        facts.append(("Null law:", f"{null.name}, mean {null.mean:.3g}, std {null.std:.3g}"))
    return _report(result, facts, _dependence_notes(result))


def summarize_measure(measure: MeasureRecord) -> Report:
    """The summary of an estimate of rho(z)."""
    diagnostics = measure.diagnostics
    facts = [
        ("Measure:", measure.description),
        _effect_fact(measure.effect_size),
        ("Band:", f"{100 * measure.confidence_level:g}%, at each point"),
        _observations_fact(measure.nobs, diagnostics),
    ]
    return _report(measure, facts)


def format_pvalue(pvalue: float) -> str:
    """Three significant digits, or a bound when the p-value is at its floor."""
    return f"< {SMALLEST_PVALUE:g}" if pvalue <= SMALLEST_PVALUE else f"{pvalue:.3g}"


def _report(
    result: OutcomeRecord | MeasureRecord,
    facts: Sequence[tuple[str, str]],
    findings: Sequence[str] = (),
) -> Report:
    diagnostics = result.diagnostics
    sections = [
        Section([*facts, *_tuning_facts(diagnostics)], "ll"),
        _variables_section(diagnostics),
        _local_section(result.local),
    ]
    notes = [*findings, *_local_notes(result.local), *_diagnostic_notes(diagnostics)]
    return Report(result.method, sections, notes)


def _effect_fact(effect_size: float) -> tuple[str, str]:
    return "Effect size:", f"{effect_size:.3f} (root mean square of rho)"


def _observations_fact(nobs: int, diagnostics: Diagnostics) -> tuple[str, str]:
    """The rows used and dropped."""
    dropped = f" ({diagnostics.n_dropped:,} dropped for missing values)"
    return "Observations:", f"{nobs:,}{dropped if diagnostics.n_dropped else ''}"


def _tuning_facts(diagnostics: Diagnostics) -> list[tuple[str, str]]:
    """The tuning as one fact, or none when there is no tuning."""
    tuning = {
        key: value for key, value in to_plain(diagnostics.tuning).items() if value is not None
    }
    return [("Tuning:", _format_value(tuning)[1:-1])] if tuning else []


def _variables_section(diagnostics: Diagnostics) -> Section:
    """How each column was read."""

    def reading(variable: Variable) -> str:
        levels = f", {len(variable.levels)} levels" if variable.levels else ""
        return variable.read_as + levels + (", dates" if variable.is_date else "")

    rows = [(v.role.upper(), v.name, reading(v)) for v in diagnostics.variables]
    return Section(rows, "lll", ("role", "variable", "read as"))


def _local_section(local: pd.DataFrame) -> Section:
    """The points with the largest share of the statistic, in their own order."""
    shown = strongest_first(local).head(POINTS_SHOWN).sort_index()
    shown["rho"] = shown["rho"].mask(is_too_thin(shown))
    formats = {"n_eff": ",.0f", "rho": ".3f", "lower": ".3f", "upper": ".3f", "share": ".1%"}
    formats = {name: spec for name, spec in formats.items() if shown[name].notna().any()}
    words = [name for name in ("where", "kind") if name in shown]
    cells = [[str(text) for text in shown[name]] for name in words]
    cells += [
        ["" if math.isnan(value) else format(value, spec) for value in shown[name]]
        for name, spec in formats.items()
    ]
    aligns = "l" * len(words) + "r" * len(formats)
    return Section(list(zip(*cells, strict=True)), aligns, (*words, *formats))


def _local_notes(local: pd.DataFrame) -> list[str]:
    """A note on the points that `_local_section` leaves out."""
    if len(local) <= POINTS_SHOWN:
        return []
    return [f"The table shows the strongest {POINTS_SHOWN} of the {len(local):,} rows of .local."]


def _diagnostic_notes(diagnostics: Diagnostics) -> list[str]:
    """What was dropped, and each reason for doubt."""
    return [*diagnostics.notes, *(f"Warning: {text}" for text in diagnostics.warnings)]


def _dependence_notes(result: OutcomeRecord) -> list[str]:
    if result.dependence is None:
        return []
    note = f"Strongest sign of dependence: {result.dependence.where} ({result.dependence.kind})."
    if result.pvalue > CONVENTIONAL_LEVEL:
        note += " At this p-value it is no more than chance would give."
    return [note]


def _format_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}={_format_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        more = ", ..." if len(value) > ITEMS_SHOWN else ""
        return "[" + ", ".join(map(_format_value, value[:ITEMS_SHOWN])) + more + "]"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{float(value):.3g}"
    return textwrap.shorten(str(value), 60, placeholder=" ...")
