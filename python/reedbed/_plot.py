"""Pictures of error rates."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import _arguments, _native
from ._measure import Curve


def plot(
    *runs: Curve | _arguments.Path,
    out: _arguments.Path | None = None,
    labels: Sequence[str] = (),
    title: str | None = None,
    ber: bool = False,
    one_panel: bool = False,
    ebn0_range: tuple[float, float] | None = None,
    rate_range: tuple[float, float] | None = None,
    grey: bool = False,
    normal_approximation: bool = False,
    ml_bound: bool = False,
    published: bool = False,
) -> str | None:
    """Draws what `fer` has returned, or files of curves, as the `plot` command does.

    The keywords are the command's flags. `out` names an .svg, a .png or a .pdf. Without it, the
    SVG is returned.

    >>> from reedbed import fer
    >>> plot(fer("golay:24,12", ebn0=[1, 2, 3]), grey=True, normal_approximation=True)[:4]
    '<svg'
    """
    if not runs or not all(isinstance(run, Curve | str | os.PathLike) for run in runs):
        raise TypeError("give one or more results of `fer`, or paths of files")
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for number, run in enumerate(runs):
            if isinstance(run, Curve):
                path = Path(folder, f"curve{number + 1}.json")
                path.write_text(run._as_run_file(), encoding="utf-8")
                run = path
            paths.append(run)
        settings = {
            "runs": paths,
            "out": out,
            "label": [labels] if isinstance(labels, str) else list(labels),
            "title": title,
            "ber": ber,
            "one_panel": one_panel,
            "ebn0_range": None if ebn0_range is None else tuple(ebn0_range),
            "rate_range": None if rate_range is None else tuple(rate_range),
            "grey": grey,
            "normal_approximation": normal_approximation,
            "ml_bound": ml_bound,
            "published": published,
        }
        picture = _native.plot(settings)
    return picture if out is None else None
