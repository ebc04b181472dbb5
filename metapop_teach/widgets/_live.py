"""An explorer as ipywidgets controls, for a running kernel."""

import io
from collections.abc import Mapping
from typing import Any

import ipywidgets

from metapop_teach._text import html_text
from metapop_teach.widgets._frames import Frame, Painter
from metapop_teach.widgets._slider import Slider, value_text


def controls(painter: Painter, sliders: Mapping[str, Slider]) -> ipywidgets.VBox:
    """Sliders above an Image. `interact` and `Output` would stall nbclient and hide errors."""
    assert painter.opening.picture is not None
    layout = {"width": f"{painter.opening.picture.width}px", "max_width": "100%"}
    image, note = ipywidgets.Image(format="png", layout=layout), ipywidgets.HTML()
    inputs = {
        name: ipywidgets.SelectionSlider(
            options=[(value_text(value), value) for value in slider.values],
            value=slider.start,
            description=slider.label,
            # Dragging would otherwise queue a redraw for every stop on the way.
            continuous_update=False,
            style={"description_width": "17em"},
            layout=layout,
        )
        for name, slider in sliders.items()
    }

    def show(frame: Frame) -> None:
        image.layout.visibility = "visible" if frame.picture else "hidden"
        if frame.picture:
            encoded = io.BytesIO()
            frame.picture.save(encoded, "png", compress_level=1)
            image.value = encoded.getvalue()
        note.value = html_text(frame.note)

    def redraw(_: Any) -> None:
        try:
            show(painter.paint({name: control.value for name, control in inputs.items()}))
        except Exception as error:
            # A callback's traceback goes only to the log, which would leave a stale picture.
            show(Frame(None, f"The drawing function failed. {type(error).__name__}: {error}"))
            raise

    for control in inputs.values():
        control.observe(redraw, "value")
    show(painter.opening)
    return ipywidgets.VBox([*inputs.values(), image, note])
