"""A statsmodels `Summary` that wraps long text and escapes it for HTML and LaTeX."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

# The width of statsmodels' own summaries.
WIDTH = 78
GAP = 2
# In LaTeX, a column of at most this many characters is never wrapped.
UNBROKEN = 16

_LATEX = str.maketrans(
    {
        **{symbol: "\\" + symbol for symbol in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, LaTeX would read these as arguments of the line break before.
        "[": "{[}",
        "*": "{*}",
    }
)


class Section(NamedTuple):
    """A table of text. `aligns` has one "l" or "r" per column; "l" columns may be wrapped."""

    rows: Sequence[Sequence[str]]
    aligns: str
    header: Sequence[str] = ()

    def widths(self) -> list[int]:
        """Column widths in characters that add up to the full width."""
        columns = zip(*filter(None, (self.header, *self.rows)), strict=True)
        widths = [max(map(len, column)) for column in columns]
        flexible = [j for j, align in enumerate(self.aligns) if align == "l"]
        room = WIDTH - GAP * (len(widths) - 1)
        while sum(widths) > room:
            widths[max(flexible, key=widths.__getitem__)] -= 1
        widths[flexible[-1]] += room - sum(widths)
        return widths


class Report(Summary):
    """A title, some tables and some notes, as text, HTML, LaTeX or CSV."""

    def __init__(self, title: str, sections: Sequence[Section], notes: Sequence[str]) -> None:
        super().__init__()
        self._title, self._notes = title, list(notes)
        self._sections = [section for section in sections if section.rows]
        self.tables = [
            SimpleTable([list(row) for row in section.rows], headers=list(section.header) or None)
            for section in self._sections
        ]
        self.extra_txt = "\n".join(self._notes) or None

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """Append notes."""
        self._notes.extend(etext)
        self.extra_txt = "\n".join(self._notes)

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self) -> str:
        """The summary as plain text, 78 characters wide."""
        lines = [line.center(WIDTH).rstrip() for line in textwrap.wrap(self._title, WIDTH)]
        for section in self._sections:
            lines.append("=" * WIDTH)
            if section.header:
                lines += [*_text_row(section.header, section), "-" * WIDTH]
            lines += [line for row in section.rows for line in _text_row(row, section)]
        lines.append("=" * WIDTH)
        lines += [textwrap.fill(note, WIDTH, subsequent_indent="  ") for note in self._notes]
        return "\n".join(lines)

    def as_html(self) -> str:
        """The summary as HTML tables."""
        lines = []
        for section in self._sections:
            lines.append('<table class="simpletable">')
            if section is self._sections[0]:
                lines.append(f"<caption>{_html(self._title)}</caption>")
            if section.header:
                lines.append(_html_row(section.header, section.aligns, "th"))
            lines += [*(_html_row(row, section.aligns, "td") for row in section.rows), "</table>"]
        return "\n".join([*lines, *(f"<p>{_html(note)}</p>" for note in self._notes)])

    def as_latex(self) -> str:
        """The summary as LaTeX tables. They need the booktabs package."""
        lines = [r"\begin{center}", rf"\textbf{{{_latex(self._title)}}}\par\smallskip"]
        for section in self._sections:
            # In LaTeX a column's padding takes about four characters, and digits are wide.
            room = WIDTH + 3 * len(section.aligns)
            layout = "".join(
                align
                if align == "r" or width <= UNBROKEN
                else rf"p{{{width / room:.2f}\linewidth}}"
                for align, width in zip(section.aligns, section.widths(), strict=True)
            )
            lines += [rf"\begin{{tabular}}{{{layout}}}", r"\toprule"]
            if section.header:
                lines += [_latex_row(section.header), r"\midrule"]
            lines += [*map(_latex_row, section.rows), r"\bottomrule", r"\end{tabular}\par"]
        notes = (rf"\noindent {_latex(note)}\par" for note in self._notes)
        return "\n".join([*lines, r"\end{center}", *notes])


def _text_row(row: Sequence[str], section: Section) -> list[str]:
    widths = section.widths()
    cells = (textwrap.wrap(cell, max(w, 1)) for cell, w in zip(row, widths, strict=True))
    pads = [str.ljust if align == "l" else str.rjust for align in section.aligns]
    return [
        (" " * GAP).join(pad(c, w) for pad, c, w in zip(pads, line, widths, strict=True)).rstrip()
        for line in zip_longest(*cells, fillvalue="")
    ]


def _html(text: str) -> str:
    # In a notebook, MathJax would typeset whatever stands between two bare dollar signs.
    return html.escape(text).replace("$", "<span>$</span>")


def _html_row(row: Sequence[str], aligns: str, tag: str) -> str:
    cells = (
        f'<{tag} style="text-align: {"left" if align == "l" else "right"}">{_html(cell)}</{tag}>'
        for cell, align in zip(row, aligns, strict=True)
    )
    return f"<tr>{''.join(cells)}</tr>"


def _latex(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX)


def _latex_row(row: Sequence[str]) -> str:
    return " & ".join(map(_latex, row)) + r" \\"
