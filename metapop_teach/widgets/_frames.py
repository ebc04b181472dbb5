"""Draw one combination of slider values, on axes that hold still."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageChops

from metapop_teach._errors import InputError, ModelWarning
from metapop_teach.plots._style import STYLE

_DPI = 110


@dataclass(frozen=True)
class Frame:
    """A picture and the line beneath it. An invalid combination has a message and no picture."""

    picture: Image.Image | None
    note: str
    axes_moved: bool = False


class Painter:
    """Draws frames with the layout and the axis limits of the opening one."""

    def __init__(
        self, draw: Callable[..., Any], opening: Mapping[str, Any], size: tuple[float, float]
    ) -> None:
        self._draw, self._size = draw, size
        with rc_context(STYLE):
            figure, _ = self._compose(opening)
            figure.draw_without_rendering()
            self._scales, self._scales_picture = _scales(figure), _picture_of_scales(figure)
        self._places = [ax.get_position(original=True) for ax in figure.axes]
        self._limits = [(ax.get_xlim(), ax.get_ylim()) for ax in figure.axes]
        self.opening = self.paint(opening)

    def paint(self, values: Mapping[str, Any]) -> Frame:
        with rc_context(STYLE):
            try:
                figure, note = self._compose(values)
            except InputError as error:
                return Frame(None, f"These values do not go together: {error}")
            moved = self._limits != [(ax.get_xlim(), ax.get_ylim()) for ax in figure.axes]
            if len(figure.axes) == len(self._places):
                # Solving the layout again would double the time and make the axes jitter.
                figure.set_layout_engine("none")
                for ax, place, (x, y) in zip(figure.axes, self._places, self._limits, strict=True):
                    ax.set_position(place)
                    if moved:
                        ax.set(xlim=x, ylim=y)
            # Ticks take over half the drawing time, and are nearly always those of the opening.
            if same_scales := _scales(figure) == self._scales:
                for axis in _visible_axes(figure):
                    axis.set_visible(False)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        if same_scales:
            picture = ImageChops.multiply(picture, self._scales_picture)
        return Frame(picture, note, moved)

    def _compose(self, values: Mapping[str, Any]) -> tuple[Figure, str]:
        figure = Figure(self._size, dpi=_DPI, layout="constrained")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            result = self._draw(figure, **values)
        notes = [result] if isinstance(result, str) else []
        for warning in caught:
            if issubclass(warning.category, ModelWarning):
                notes.append(f"Warning: {warning.message}")
            else:
                warnings.warn(warning.message, stacklevel=2)
        return figure, " ".join(dict.fromkeys(notes))


def _visible_axes(figure: Figure) -> list[Axis]:
    shown = (ax for ax in figure.axes if ax.axison and ax.get_visible())
    return [axis for ax in shown for axis in (ax.xaxis, ax.yaxis) if axis.get_visible()]


def _scales(figure: Figure) -> list[tuple[Any, ...]]:
    """All that decides how each axis looks, found without making its ticks."""
    found = []
    for axis in _visible_axes(figure):
        places = list(map(float, axis.get_majorticklocs()))
        texts = axis.get_major_formatter().format_ticks(places)
        found.append((axis.get_label_text(), axis.get_tick_params(), places, texts))
    return found


def _picture_of_scales(figure: Figure) -> Image.Image:
    renderer = FigureCanvasAgg(figure).get_renderer()
    for axis in _visible_axes(figure):
        axis.draw(renderer)
    ink = Image.fromarray(np.asarray(renderer.buffer_rgba()))
    return Image.alpha_composite(Image.new("RGBA", ink.size, "white"), ink).convert("RGB")
