"""The package's one error and one warning."""

import sys
import warnings
from pathlib import Path
from types import FrameType

_PACKAGE = str(Path(__file__).parent)


class InputError(ValueError):
    """The input cannot be used. The message names the argument, the entry and the mend.

    Examples
    --------
    >>> from metapop_teach import InputError, matrix
    >>> try:
    ...     matrix.growth_rate([[0, 2], [-0.5, 0.8]])
    ... except InputError as error:
    ...     print(error)
    A[1, 0] (row 2, column 1) is -0.5, but rates cannot be negative. Check its sign.
    """


class ModelWarning(UserWarning):
    """The input is odd but usable. Read the message before you trust the result.

    Examples
    --------
    Turn every such warning into an error:

    >>> import warnings
    >>> from metapop_teach import ModelWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ModelWarning)
    """


def warn(message: str) -> None:
    """Give a ModelWarning that points at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)
