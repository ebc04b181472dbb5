"""The time from moving a live slider to having its new picture, for every explorer in the book."""

import contextlib
import io
import statistics
from collections.abc import Iterator
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import nbformat

from benchmarks._measure import Row, seconds
from metapop_teach import widgets

BOOK = Path(__file__).resolve().parent.parent / "book"


def redraw_times(notebook: Path) -> Iterator[float]:
    """Run a notebook's cells here, and give the median redraw of each explorer."""
    variables: dict = {}
    for cell in nbformat.read(notebook, 4).cells:
        if cell.cell_type != "code" or "solution" in cell.metadata.get("tags", []):
            continue
        code = cell.source.replace("\nexplore(", "\nexplorer = explore(").replace("plt.show()", "")
        with contextlib.redirect_stdout(io.StringIO()), contextlib.chdir(notebook.parent):
            exec(code, variables)
        plt.close("all")
        if explorer := variables.pop("explorer", None):
            times = []
            for control in explorer.widget.children[:-2]:
                start = control.index
                others = [k for k in range(len(control.options)) if k != start]
                for stop in [*others[-4:], start]:
                    times.append(seconds(lambda c=control, k=stop: setattr(c, "index", k), 1))
            yield statistics.median(times)


def run() -> Iterator[Row]:
    matplotlib.use("agg")
    notebooks = [
        p for p in sorted(BOOK.glob("*/*.ipynb")) if widgets.__name__ in p.read_text("utf-8")
    ]
    medians = [(time, path.stem) for path in notebooks for time in redraw_times(path)]
    typical, (slowest, where) = statistics.median(time for time, _ in medians), max(medians)
    for name, time in (
        (f"median of {len(medians)} explorers", typical),
        (f"slowest ({where})", slowest),
    ):
        yield Row(
            f"Live redraw, {name}", f"{1000 * time:.0f} ms", "", "", "at most 200 ms", time <= 0.2
        )
