"""Carry sensitivities from a model's entries down to the parameters of a user's function.

The function is a black box, so complex steps and automatic differentiation are out. Each side
of a parameter is differenced separately and extrapolated to step zero. One side is then enough
at the edge of a parameter's range, and two that disagree reveal a kink.
"""

import copy
import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from metapop_teach import _checks
from metapop_teach._errors import InputError, warn
from metapop_teach._progress import progress
from metapop_teach._types import Array, Indices

Weights = Callable[[tuple[Indices, ...]], Array]
# The weighted change in the entries when a parameter is set to a value, and its rounding error.
Response = Callable[[float], tuple[float, float] | None]


class _Slope(NamedTuple):
    value: float
    error: float
    rounding: float

    @property
    def doubt(self) -> float:
        """The relative error, leaving out what rounding explains."""
        excess = max(self.error - 4 * self.rounding, 0)
        return excess / max(abs(self.value), self.error) if excess else 0.0


def call_model(
    entries: Callable[..., Any], build: Callable[..., Any], parameters: Mapping[str, Any]
) -> Any:
    """`entries(**parameters)`, once it is clear that the user's `build` takes these names."""
    if not callable(build):
        raise InputError("build must be a function that takes the parameters and returns a model.")
    if not hasattr(parameters, "keys"):
        raise InputError("parameters must be a dict of names and values.")
    try:
        inspect.signature(build).bind(**parameters)
    except TypeError as error:
        raise InputError(f"parameters do not fit the arguments of build: {error}.") from None
    return entries(**_copies(parameters))


def chain_rule(
    entries: Callable[..., Any],
    parameters: Mapping[str, Any],
    weights: Weights,
    *,
    proportional: bool = False,
) -> dict[str, Any]:
    """Σ weight × ∂entry/∂θ for each numeric parameter θ; times θ if `proportional`.

    `entries(**parameters)` is a dense array of any shape or a sparse matrix, and
    `weights(index)` gives the sensitivities at an index into it, as from `nonzero()`.
    """
    base = _quietly(entries, parameters)
    found: dict[str, Any] = {}
    for name, given in dict(parameters).items():
        values = _numeric(given)
        if values is None:
            continue
        slopes = np.zeros(values.shape)
        for index in progress(np.ndindex(values.shape), description=name, total=values.size):
            value, label = float(values[index]), _checks.entry_name(name, index)
            if proportional and value == 0:
                continue
            response = _response(entries, parameters, name, index, base, weights)
            slope = _derivative(response, value, label)
            if slope is None:
                warn(f"{label} is left out, because the model fails at any value near {value:g}.")
                break
            slopes[index] = slope * value if proportional else slope
        else:
            found[name] = slopes if slopes.ndim else float(slopes)
    return found


def _numeric(given: Any) -> Array | None:
    try:
        values = np.asarray(given)
    except ValueError:
        return None
    return values.astype(float) if values.dtype.kind in "iuf" else None


def _copies(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A model function may write into the arrays that it is given."""
    return {
        name: given if _numeric(given) is None else copy.deepcopy(given)
        for name, given in dict(parameters).items()
    }


def _quietly(entries: Callable[..., Any], parameters: Mapping[str, Any]) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return entries(**_copies(parameters))


def _response(
    entries: Callable[..., Any],
    parameters: Mapping[str, Any],
    name: str,
    index: tuple[int, ...],
    base: Any,
    weights: Weights,
) -> Response:
    given = parameters[name]

    def respond(value: float) -> tuple[float, float] | None:
        moved: Any = np.array(given, dtype=float)
        moved[index] = value
        if hasattr(given, "to_numpy"):
            moved = given * 0 + moved
        elif not isinstance(given, np.ndarray):
            moved = tuple(moved.tolist()) if isinstance(given, tuple) else moved.tolist()
        try:
            trial = _quietly(entries, {**parameters, name: moved})
        except Exception:  # any failure means that this value is outside the model's range
            return None
        if trial.shape != base.shape:
            return None
        change = trial - base
        changed = change.nonzero()
        if len(changed[0]) == 0:
            return 0.0, 0.0
        weight = weights(changed)
        both = np.abs([np.ravel(base[changed]), np.ravel(trial[changed])])
        # Steps are never round numbers, so only a model in single precision gives such entries.
        single = both.all() and (np.frexp(both)[0] * 2**24 % 1 == 0).all()
        rounding = (
            2 * np.finfo(np.float32 if single else float).eps * (abs(weight) @ both.sum(axis=0))
        )
        return float(weight @ np.ravel(change[changed])), float(rounding)

    return respond


def _derivative(response: Response, value: float, label: str) -> float | None:
    sides = [slope for sign in (1, -1) if (slope := _one_side(response, value, sign))]
    if not sides:
        return None
    best = min(sides, key=lambda slope: slope.error)
    scale = max(abs(slope.value) for slope in sides)
    if any(slope.doubt > 1e-4 and slope.error > 1e-6 * scale for slope in sides):
        raise InputError(
            f"The model has no derivative with respect to {label} at {value:g}: it jumps, is "
            "infinitely steep or is random there. Move the value, or leave it out of parameters."
        )
    above, below = sides[0], sides[-1]
    if abs(above.value - below.value) > 1e-6 * scale + 100 * (above.error + below.error):
        warn(
            f"The model has a kink at {label} = {value:g}: the slope is {below.value:.6g} below "
            f"and {above.value:.6g} above. Their mean is returned."
        )
        return (above.value + below.value) / 2
    return best.value


def _one_side(response: Response, value: float, sign: int) -> _Slope | None:
    relative = _extrapolate(response, value, sign * abs(value) / 31) if value else None
    if abs(value) > 1e-2 or (relative and relative.error < 1e-10 * abs(relative.value)):
        return relative
    # A tiny value may drown in rounding, as d does in 1 - d, so try steps that ignore its size.
    absolute = _extrapolate(response, value, sign / 1023)
    if relative is None or absolute is None:
        return relative or absolute
    unseen = relative.value == 0
    agree = abs(absolute.value - relative.value) <= 10 * relative.error or unseen
    better = absolute.doubt < 1e-8 and (unseen or absolute.error < relative.error)
    return absolute if agree and better else relative


def _extrapolate(response: Response, value: float, step: float) -> _Slope | None:
    """Richardson extrapolation of difference quotients, halving the step each time."""
    best: _Slope | None = None
    previous: list[float] = []
    for halvings in range(45):
        moved = value + math.ldexp(step, -halvings)
        if abs(moved - value) < 1e-12 * abs(value):
            break
        answer = response(moved)
        if answer is None:
            previous = []
            continue
        row, rounding = [answer[0] / (moved - value)], answer[1] / abs(moved - value)
        for order, coarser in enumerate(previous[:6], start=1):
            row.append(row[-1] + (row[-1] - coarser) / (2**order - 1))
        # Two estimates can agree by chance, so a third is always asked for.
        for order in range(1, len(previous)):
            error = max(abs(row[order] - row[order - 1]), abs(row[order] - previous[order]))
            slope = _Slope(row[order], error + 8 * rounding, 8 * rounding)
            if best is None or slope.doubt < best.doubt:
                best = slope
        if best and best.doubt < 1e-11:
            break
        previous = row
    return best
