"""Keep text as text, wherever it is shown. Labels may come from anybody's file."""

import html
import re

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """One line, without the control characters that steer a terminal."""
    return _CONTROLS.sub(" ", text)


def html_text(text: str) -> str:
    """For a page. MathJax does not pair delimiters that stand in separate elements."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))


def plot_text(text: object) -> str:
    """For matplotlib, which reads $...$ as maths and hides legend labels that start with _."""
    plain = printable(str(text)).replace("$", r"\$")
    return " " + plain if plain.startswith("_") else plain
