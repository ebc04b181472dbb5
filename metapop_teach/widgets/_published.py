"""An explorer as plain HTML, with every frame drawn in advance."""

import base64
import html
import io
import itertools
import json
from collections.abc import Mapping
from importlib.resources import files

from PIL import Image

from metapop_teach._errors import InputError
from metapop_teach._text import html_text
from metapop_teach.widgets._frames import Frame, Painter
from metapop_teach.widgets._slider import Slider, value_text


def page(painter: Painter, sliders: Mapping[str, Slider], alt: str) -> str:
    frames = []
    for combination in itertools.product(*(slider.values for slider in sliders.values())):
        values = dict(zip(sliders, combination, strict=True))
        try:
            frame = painter.paint(values)
        except Exception as error:
            error.add_note(f"This happened in the frame for {values}.")
            raise
        if frame.axes_moved:
            raise InputError(
                f"The axes move in the frame for {values}. Set xlim and ylim in the drawing "
                "function, wide enough for every frame."
            )
        frames.append([_address(frame), frame.note])
    stops = [[value_text(value) for value in slider.values] for slider in sliders.values()]
    data = json.dumps({"stops": stops, "frames": frames}).replace("<", r"\u003c")
    opening = painter.opening
    assert opening.picture is not None
    return (
        f'<div class="explorer"><style>{_asset("explorer.css")}</style>'
        f"{''.join(map(_control, sliders.values()))}"
        f'<img src="{_address(opening)}" alt="{html.escape(alt)}" '
        f'width="{opening.picture.width}" height="{opening.picture.height}">'
        f'<p aria-live="polite">{html_text(opening.note)}</p>'
        f'<script type="application/json">{data}</script>'
        f"<script>{_asset('explorer.js')}</script></div>"
    )


def _control(slider: Slider) -> str:
    text = html.escape(value_text(slider.start))
    return (
        f"<label><span>{html_text(slider.label)}</span>"
        f'<input type="range" min="0" max="{len(slider.values) - 1}" autocomplete="off" '
        f'value="{slider.values.index(slider.start)}" aria-valuetext="{text}">'
        f'<b aria-hidden="true">{text}</b></label>'
    )


def _address(frame: Frame) -> str | None:
    if frame.picture is None:
        return None
    # Plots have few colours: a palette and lossless WebP is both sharper and smaller than lossy.
    reduced = frame.picture.quantize(64, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    encoded = io.BytesIO()
    reduced.save(encoded, "webp", lossless=True, method=2)
    return "data:image/webp;base64," + base64.b64encode(encoded.getvalue()).decode()


def _asset(name: str) -> str:
    return (files("metapop_teach.widgets") / name).read_text(encoding="utf-8")
