"""The library's notes and warnings, in Python's ways and words."""

import inspect
import logging
import warnings

_LOGGER = logging.getLogger("reedbed")
# A warning is shown by `warnings`, so logging must not show it a second time by default.
_LOGGER.addHandler(logging.NullHandler())


class ReedbedWarning(UserWarning):
    """Something that may make a result wrong, such as frames that do not fit the code.

    >>> import numpy as np, reedbed
    >>> llrs, _ = reedbed.Code(6, 2).noisy_frames(50, ebn0=4)
    >>> scrambled = llrs * np.random.default_rng(1).choice([-1, 1], llrs.shape)
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     words = reedbed.Decoder("6,2").decode(scrambled)
    >>> print(caught[0].category.__name__, str(caught[0].message)[:38])
    ReedbedWarning the first 50 frames do not fit RM(6,2)
    """


def remark(text: str) -> None:
    """The binding calls this and `warn` for what the command would write to stderr."""
    _LOGGER.info("%s", text)


def warn(text: str) -> None:
    _LOGGER.warning("%s", text)
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, ReedbedWarning, stacklevel=level)
