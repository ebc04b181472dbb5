"""Draw one combination of slider values, on axes that hold still."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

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
            pixels, size = FigureCanvasAgg(figure).print_to_buffer()
        picture = Image.frombytes("RGBA", size, bytes(pixels)).convert("RGB")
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
