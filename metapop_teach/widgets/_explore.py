"""The one declaration behind both kinds of explorer."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from metapop_teach._errors import InputError
from metapop_teach._progress import publishing
from metapop_teach.widgets import _live, _published
from metapop_teach.widgets._frames import Painter
from metapop_teach.widgets._slider import Slider, value_text


@dataclass(frozen=True, repr=False)
class _Explorer:
    """Its plain-text form is the opening state, which is what nbval compares."""

    summary: str
    widget: Any = None
    html: str | None = None

    def __repr__(self) -> str:
        return self.summary

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        rich = self.widget._repr_mimebundle_(**options) if self.widget else {"text/html": self.html}
        return {**rich, "text/plain": self.summary}


def explore(
    draw: Callable[..., str | None],
    /,
    *,
    alt: str = "A figure that follows the sliders.",
    height: float = 3.2,
    **sliders: Slider,
) -> _Explorer:
    """Show a figure that follows its sliders. Make this the last line of a cell.

    Parameters
    ----------
    draw
        ``draw(figure, **values)`` draws on an empty matplotlib Figure, and may return a line of
        text to show beneath it. An `InputError` from it is shown as a message. Every frame keeps
        the axis limits of the opening one, so set them wide enough for all.
    alt
        What the figure shows, for readers who cannot see it.
    height
        In inches. The width is 7.
    **sliders
        A `Slider` for each argument of `draw`.

    Examples
    --------
    >>> def draw(figure, rate):
    ...     ax = figure.subplots()
    ...     ax.plot([rate**year for year in range(11)])
    ...     ax.set(xlabel="Year", ylabel="Abundance", ylim=(0, 3))
    ...     return f"After ten years: {rate**10:.2f}"
    >>> explore(draw, rate=Slider("Growth rate", [0.9, 1.0, 1.1], start=1.1))
    Sliders (run this cell to use them)
      Growth rate: 1.1
    After ten years: 2.59
    """
    if not sliders:
        raise InputError("explore needs at least one slider, such as rate=Slider('Rate', [1, 2]).")
    for name, slider in sliders.items():
        if not isinstance(slider, Slider):
            raise InputError(f"{name} must be a Slider(label, values), not {slider!r}.")
    try:
        inspect.signature(draw).bind(None, **sliders)
    except TypeError as error:
        raise InputError(f"draw must take a figure, then each slider by name: {error}.") from None
    painter = Painter(draw, {name: slider.start for name, slider in sliders.items()}, (7, height))
    settings = [f"  {slider.label}: {value_text(slider.start)}" for slider in sliders.values()]
    summary = "\n".join(["Sliders (run this cell to use them)", *settings, painter.opening.note])
    if publishing():
        return _Explorer(summary.rstrip(), html=_published.page(painter, sliders, alt))
    return _Explorer(summary.rstrip(), widget=_live.controls(painter, sliders))
