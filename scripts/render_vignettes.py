"""Run vignettes/*.py and write each as Markdown, with its output and its figures.

A source is a plain script in cells: "# %%" opens code, and "# %% [markdown]" opens prose held in
comments. The figures that it leaves open are saved as figures/<name>-1.png, -2.png and so on, and
the prose links to them.
"""

from __future__ import annotations

import argparse
import contextlib
import difflib
import io
import re
import sys
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

FOLDER = Path(__file__).resolve().parents[1] / "vignettes"
CELL = re.compile(r"^# %%( \[markdown\])?\n", re.MULTILINE)
DOTS_PER_INCH = 100
LINE_WIDTH = 96


def run_cell(code: str, source: Path, names: dict[str, Any]) -> str:
    """What the code prints, followed by this package's warnings."""
    printed = io.StringIO()
    with warnings.catch_warnings(record=True) as caught, contextlib.redirect_stdout(printed):
        exec(compile(code, f"<cell of {source.name}>", "exec"), names)
    lines = [line.rstrip() for line in printed.getvalue().rstrip().splitlines()]
    for warning in caught:
        if warning.category.__module__.startswith("pycimcc"):
            lines += textwrap.wrap(f"{warning.category.__name__}: {warning.message}", LINE_WIDTH)
    return "\n".join(lines)


def blocks(source: Path) -> Iterator[str]:
    """The Markdown of each cell."""
    yield f"<!-- Made from {source.name} by scripts/render_vignettes.py -->"
    names: dict[str, Any] = {"__name__": "__main__"}
    _, *parts = CELL.split(source.read_text(encoding="utf-8"))
    for is_prose, cell in zip(parts[::2], map(str.strip, parts[1::2]), strict=True):
        if is_prose:
            yield re.sub(r"^# ?", "", cell, flags=re.MULTILINE)
            continue
        yield f"```python\n{cell}\n```"
        if output := run_cell(cell, source, names):
            yield f"```text\n{output}\n```"


def render(source: Path) -> tuple[str, dict[str, Figure]]:
    """The page, and its figures by path."""
    plt.close("all")
    page = "\n\n".join(blocks(source)) + "\n"
    figures = {
        f"figures/{source.stem}-{count}.png": plt.figure(number)
        for count, number in enumerate(plt.get_fignums(), start=1)
    }
    if set(figures) != set(re.findall(r"!\[[^]]*\]\((.*?)\)", page)):
        sys.exit(f"The prose of {source.name} must link to exactly these: {list(figures)}")
    return page, figures


def differences(target: Path, page: str) -> str:
    """A diff from the file to the page, empty if they agree."""
    old = target.read_text(encoding="utf-8") if target.exists() else ""
    lines = (text.splitlines(keepends=True) for text in (old, page))
    return "".join(difflib.unified_diff(*lines, target.name, "rendered now"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", type=Path, help="by default, every vignette")
    parser.add_argument("--check", action="store_true", help="write nothing; fail on stale text")
    parser.add_argument("--without-r", action="store_true", help="skip those that need R")
    options = parser.parse_args()
    plt.switch_backend("Agg")
    stale = ""
    for source in options.sources or sorted(FOLDER.glob("*.py")):
        if options.without_r and "import rpy2" in source.read_text(encoding="utf-8"):
            print(f"{source.name}: skipped, as it needs R")
            continue
        page, figures = render(source)
        target = source.with_suffix(".md")
        for path, figure in figures.items():
            file = io.BytesIO() if options.check else source.parent / path
            figure.savefig(file, dpi=DOTS_PER_INCH, metadata={"Software": None})
        if options.check:
            stale += differences(target, page)
        else:
            target.write_text(page, encoding="utf-8")
        print(f"{source.name}: ran")
    if stale:
        sys.exit(f"{stale}\nThe vignettes are stale. Run: python scripts/render_vignettes.py")


if __name__ == "__main__":
    main()
