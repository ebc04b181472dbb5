"""`metapop-teach analyze`."""

import argparse
import json
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from metapop_teach import io, matrix, stochastic
from metapop_teach._errors import InputError, warn
from metapop_teach.cli import _summary

READER_OPTIONS = {
    "sources": 'whether "columns" (the default) or "rows" are where individuals come from',
    "sheet": "the one sheet of a workbook to read",
    "labels": "where they are: both, header, first-column or none",
    "decimal": 'the decimal mark: "." or ","',
    "delimiter": "the character between cells, or tab or space",
    "encoding": "a code page, such as cp1250",
}


def register(commands: Any) -> None:
    summary = "analyse one projection matrix, or several as a random environment"
    parser = commands.add_parser("analyze", help=summary, description=summary)
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a text file, an xlsx workbook or a folder")
    add("--json", action="store_true", help="print JSON; an infinite or undefined value is null")
    add("--plot", metavar="FILE", type=Path, help="also save a figure (.png, .pdf or .svg)")
    add = parser.add_argument_group("for one matrix").add_argument
    add(
        "--fertility",
        choices=["first-row", "last-column"],
        help="where the births are; adds R0 and the generation time",
    )
    add = parser.add_argument_group("for several").add_argument
    add("--probabilities", type=_fractions, metavar="P,P,...", help="of the years; default: equal")
    add("--steps", type=float, default=1e6, help="years to simulate; default: a million")
    add("--seed", type=int, default=1, help="default: 1")
    add = parser.add_argument_group("if an error asks for one").add_argument
    for name, description in READER_OPTIONS.items():
        add(f"--{name}", help=description)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    if options.plot and options.plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {options.plot} must end in .png, .pdf or .svg.")
    settings = {name: value for name in READER_OPTIONS if (value := getattr(options, name))}
    if options.sheet:
        tables = {os.fspath(file): io.read_matrix(file, **settings) for file in options.files}
    else:
        tables = io.read_matrices(options.files, **settings)
    first = next(iter(tables.values()))
    if options.probabilities if len(tables) == 1 else options.fertility:
        raise InputError(
            "--probabilities is for several matrices and --fertility for one, but the files hold "
            f"{len(tables)}."
        )
    results = _one(first, options.fertility) if len(tables) == 1 else _several(tables, options)
    results = {"labels": list(first.labels or map(str, range(1, len(first) + 1))), **results}
    if options.plot:
        _summary.save_figure(results, options.plot)
    print(json.dumps(_plain(results), indent=2) if options.json else _summary.text(results))


def _one(A: io.LabelledMatrix, births: str | None) -> dict[str, Any]:
    measures: list[Callable[..., Any]] = [
        matrix.growth_rate,
        matrix.damping_ratio,
        matrix.is_irreducible,
        matrix.is_primitive,
        matrix.stable_distribution,
        matrix.reproductive_value,
        matrix.sensitivity,
        matrix.elasticity,
    ]
    results = {measure.__name__: _if_defined(measure, A) for measure in measures}
    if births:
        # What stays in the last stage has survived; it was not born there.
        fertility, place = np.zeros(A.shape), np.s_[0] if births == "first-row" else np.s_[:-1, -1]
        fertility[place] = A.values[place]
        results["fertility"] = fertility
        for measure in (matrix.net_reproductive_rate, matrix.generation_time):
            results[measure.__name__] = _if_defined(measure, A.values - fertility, fertility)
    return results


def _several(tables: dict[str, io.LabelledMatrix], options: argparse.Namespace) -> dict[str, Any]:
    chances = options.probabilities or np.full(len(tables), 1 / len(tables))
    years = stochastic.Environment.independent(chances)
    growth = stochastic.simulate(tables, years, options.steps, options.seed)
    names = "mean_distribution", "sensitivity", "elasticity", "elasticity_by_environment"
    return {
        "matrices": list(tables),
        "probabilities": years.frequencies,
        "growth_rates": [matrix.growth_rate(table) for table in tables.values()],
        "log_rate": growth.log_rate,
        "standard_error": growth.standard_error,
        "steps": int(options.steps),
        "seed": options.seed,
        "mean_matrix_growth_rate": matrix.growth_rate(stochastic.mean_matrix(tables, years)),
        **{name: _if_defined(getattr, growth, name) for name in names},
    }


def _if_defined(measure: Callable[..., Any], *arguments: Any) -> Any:
    """One undefined result, such as two equal patches' structure, must not cost the rest."""
    try:
        return measure(*arguments)
    except InputError as error:
        warn(str(error))
        return None


def _fractions(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("give numbers between commas, as in 0.8,0.2") from None


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value
