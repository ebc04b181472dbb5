"""The results of `analyze` as text and as a figure."""

import warnings
from pathlib import Path
from typing import Any

from metapop_teach._errors import InputError, warn
from metapop_teach._text import printable
from metapop_teach.io import LabelledMatrix
from metapop_teach.tables import Table

_SINGLE_VALUES = {
    "growth_rate": "Growth rate λ",
    "damping_ratio": "Damping ratio",
    "net_reproductive_rate": "Net reproductive rate R0",
    "generation_time": "Generation time",
    "mean_matrix_growth_rate": "λ of the mean matrix",
}
_BY_STAGE = {
    "stable_distribution": "Stable share",
    "mean_distribution": "Mean share",
    "reproductive_value": "Reproductive value",
}


def text(results: dict[str, Any]) -> str:
    lines, labels = [], results["labels"]
    if "log_rate" in results:
        years = zip(
            *(results[k] for k in ("matrices", "probabilities", "growth_rates")), strict=True
        )
        lines += [
            f"{Table(['Matrix', 'Probability', 'λ'], years, digits=4)}\n",
            f"Stochastic growth rate log λs: {results['log_rate']:.5f} ± "
            f"{results['standard_error']:.5f} (standard error; {results['steps']:,} independent "
            f"years, seed {results['seed']})",
        ]
    lines += [
        f"{name}: {results[k]:.7g}"
        for k, name in _SINGLE_VALUES.items()
        if results.get(k) is not None
    ]
    if "fertility" in results:
        births = (
            f"{labels[j]} → {labels[i]}"
            for i, j in zip(*results["fertility"].nonzero(), strict=True)
        )
        lines.append(printable(f"Counted wholly as births: {', '.join(births) or 'nothing'}"))
    if results.get("is_irreducible") is False:
        lines.append("The matrix is reducible: some stage never contributes to some other.")
    elif results.get("is_primitive") is False:
        lines.append("The matrix is periodic: the structure cycles and does not settle.")
    columns = {name: results[k] for k, name in _BY_STAGE.items() if results.get(k) is not None}
    if (value := results.get("reproductive_value")) is not None and value[0] > 0:
        columns["Relative to first"] = value / value[0]
    if columns:
        rows = zip(labels, *columns.values(), strict=True)
        lines.append(f"\n{Table(['Stage', *columns], rows, digits=4)}")
    if results["elasticity"] is not None:
        lines.append(f"\nElasticities\n{LabelledMatrix(results['elasticity'], labels).as_table()}")
    return "\n".join(lines)


def save_figure(results: dict[str, Any], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from metapop_teach import plots
    from metapop_teach.plots._style import STYLE

    if results["elasticity"] is None:
        raise InputError(
            "This model has no elasticities to plot. Run it without --plot to see why."
        )
    vectors = {name: results[k] for k, name in _BY_STAGE.items() if k in results}
    with (
        rc_context({**STYLE, "svg.fonttype": "none"}),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        figure = Figure((8, 8.5), layout="constrained")
        halves = figure.add_gridspec(2, height_ratios=[2, 3])
        above, below = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
        panels = above.subplots(1, len(vectors), squeeze=False)[0]
        for ax, (name, values) in zip(panels, vectors.items(), strict=True):
            plots.bars({name: values}, results["labels"], ylabel=name, ax=ax)
        plots.heatmap(
            results["elasticity"], results["labels"], title="Elasticities", ax=below.subplots()
        )
        figure.savefig(path)
    if any("Glyph" in str(warning.message) for warning in caught):
        warn(
            "The figure's font lacks some letters of the labels. In an .svg they are kept as text."
        )
