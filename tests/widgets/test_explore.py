import json
import re

import numpy as np
import pytest

from metapop_teach import InputError, matrix, spatial
from metapop_teach.widgets import Slider, explore
from metapop_teach.widgets._frames import Painter


@pytest.fixture
def published(monkeypatch):
    monkeypatch.setenv("METAPOP_TEACH_PUBLISH", "1")


def line(figure, rate, name="x"):
    ax = figure.subplots()
    ax.plot([0, matrix.growth_rate([[rate]])])
    ax.set_ylim(0, 3)
    return f"{name} = {rate}"


def unbounded(figure, rate):
    figure.subplots().plot([0, rate])


def broken(figure, rate):
    return line(figure, 1 / rate)


def test_a_live_slider_redraws_and_survives_an_invalid_value():
    control, image, note = explore(line, rate=Slider("Rate", [-1, 1, 2], 1)).widget.children
    opening = bytes(image.value)
    control.value = -1
    assert "cannot be negative" in note.value
    assert image.layout.visibility == "hidden"
    control.value = 2
    assert (note.value, image.layout.visibility) == ("x = 2", "visible")
    assert bytes(image.value) != opening
    control.value = 1
    assert bytes(image.value) == opening


def test_live_axes_hold_still():
    drawn = []

    def draw(figure, rate):
        unbounded(figure, rate)
        figure.axes[0].set_ylabel("\n" * rate + "label")
        drawn.append(figure.axes[0])

    explore(draw, rate=Slider("Rate", [1, 5])).widget.children[0].value = 5
    assert drawn[-1].get_ylim() == drawn[0].get_ylim()
    assert drawn[-1].get_position().bounds == drawn[0].get_position().bounds


@pytest.mark.parametrize("label", ["the opening's", "another"])
def test_a_frame_with_reused_ticks_looks_like_one_drawn_whole(label):
    def draw(figure, label):
        left, right = figure.subplots(1, 2)
        left.semilogy([1, 50])
        right.bar(["a", "b"], [1, 2])
        right.set_xlabel(label)

    reused = Painter(draw, {"label": "the opening's"}, (7, 3)).paint({"label": label}).picture
    whole = Painter(draw, {"label": "a third"}, (7, 3)).paint({"label": label}).picture
    # Where a tick meets its spine, the order of drawing shifts a grey by a little.
    assert np.abs(np.asarray(reused, int) - np.asarray(whole, int)).max() <= 3


def test_a_live_failure_is_shown_and_raised():
    control, _, note = explore(broken, rate=Slider("Rate", [1, 0])).widget.children
    with pytest.raises(ZeroDivisionError):
        control.value = 0
    assert "ZeroDivisionError" in note.value


def test_a_model_warning_joins_the_note():
    def draw(figure, stay):
        spatial.Dispersal([[[stay]]])

    assert "Warning: Column 1" in repr(explore(draw, stay=Slider("Stay", [2, 1])))


def test_published_frames_are_in_slider_order_and_text_stays_text(published):
    names = Slider("<b>$name$", ["a", "</script>"])
    page = explore(line, rate=Slider("Rate", [-1, 1, 2], 1), name=names).html
    frames = json.loads(re.search(r'json">(.*?)</script>', page)[1])["frames"]
    assert [note for _, note in frames[2:]] == ["a = 1", "</script> = 1", "a = 2", "</script> = 2"]
    assert frames[0][0] is None
    assert "&lt;b&gt;<span>$</span>name" in page


def test_an_error_in_any_frame_fails_the_build(published):
    with pytest.raises(ZeroDivisionError, match="frame for"):
        explore(broken, rate=Slider("Rate", [1, 0]))


def test_moving_axes_fail_the_build(published):
    with pytest.raises(InputError, match="axes move"):
        explore(unbounded, rate=Slider("Rate", [1, 2]))


def test_stops_lose_their_rounding_noise():
    assert Slider("d", np.linspace(0, 1, 11), 0.3).values[3:5] == (0.3, 0.4)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: explore(line, rate=Slider("Rate", [-1, 1])), "negative"),
        (lambda: explore(line, speed=Slider("Speed", [1, 2])), "each slider by name"),
        (lambda: explore(line, rate=(0, 1)), "must be a Slider"),
        (lambda: explore(line), "at least one"),
        (lambda: Slider("Rate", [1]), "two stops"),
        (lambda: Slider("Kind", ["a", "b"], "c"), "start must be"),
    ],
)
def test_bad_declarations(make, message):
    with pytest.raises(InputError, match=message):
        make()
