"""Decoders of short block codes in Verilog and in software, with NumPy arrays.

    code = reedbed.Code(7, 2)
    llrs, sent = code.noisy_frames(1000, ebn0=3)
    words = reedbed.Decoder(code, "aed").decode(llrs)
    points = reedbed.fer(code, "lean", ebn0=[2, 3])
    points = reedbed.fer(reedbed.Code("bch:63,45"), ebn0=[2, 3])

Bad arguments raise ValueError, a file that cannot be used OSError, hardware that disagrees with
its model MismatchError, and a tool or a link that fails RuntimeError. Warnings are raised
through `warnings` as ReedbedWarning. They and all other notes also go to the logger "reedbed".
"""

from ._code import Code
from ._decoder import Decoder
from ._measure import Curve, Point, fer, prove, regress
from ._native import MismatchError, __version__
from ._notes import ReedbedWarning
from ._plot import plot

__all__ = [
    "Code",
    "Curve",
    "Decoder",
    "MismatchError",
    "Point",
    "ReedbedWarning",
    "__version__",
    "fer",
    "plot",
    "prove",
    "regress",
]
