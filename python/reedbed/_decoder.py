"""Any decoder, on any target."""

import functools
import os
import threading
import weakref
from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _llrs, _native
from ._code import Code


class Decoder:
    """A decoder that is ready for frames.

    `decoder` is a name for the command's --decoder. `on` is "model", "sim", "sim-uart", "sim-usb",
    "uart:PORT[@BAUD]" or "usb[:SERIAL]"; the default is the model. A board knows its own code and
    decoder. Off the model, each frame is checked against it, and a difference raises MismatchError.

    The other keywords are the command's flags: `core` for the manifest of a core of your own,
    `threads`, `rtl`, `link_timeout`, and the decoder's options, such as `quant="3:2"` or `list=16`.

    A board's port is held until `close`, or the end of a `with` block. A decoder on a model or a
    simulation can be pickled and copied, and works in a forked process: each opens its own.

    >>> decoder = Decoder("hamming:7,4")
    >>> decoder.decode([-2.1, 0.9, -1.4, 0.2, 1.1, -0.8, 1.7]).tolist()
    [1, 0, 1, 1, 0, 1, 0]
    """

    code: Code
    label: str

    def __init__(
        self,
        code: Code | _arguments.Path | None = None,
        decoder: str | None = None,
        *,
        on: str | Sequence[str] | None = None,
        **options: Any,
    ) -> None:
        # Files are read or pinned now, so that a copy does not depend on the working folder.
        files = {name: options.get(name) for name in ("core", "rtl")}
        options |= {name: os.path.abspath(path) for name, path in files.items() if path}
        targets = [on] if isinstance(on, str) else list(on or [])
        self._recipe = (None if code is None else Code(code), decoder, targets, options)
        self._has_port = any(not target.startswith(("model", "sim")) for target in targets)
        self._native: _native.Decoder | None = _arguments.setup(*self._recipe).open()
        self._is_closed = self._has_lent_port = False
        self._turn = threading.Lock()
        native_code, self.label = self._native.describe()
        self.code = Code._of(native_code)
        _ALL.add(self)

    def decode(
        self,
        llrs: ArrayLike,
        *,
        quantised: bool = False,
        values: Literal["llr", "bits", "offset", "probability"] | None = None,
        offset: float | None = None,
        modulation: Literal["bpsk", "qpsk"] | None = None,
        llr_sign: Literal[0, 1] = 0,
        skip: int | None = None,
        stride: int | None = None,
        reverse: bool = False,
        false_alarm: float | None = None,
    ) -> NDArray[np.uint8]:
        """Bits of shape (..., n), for LLRs or samples of that shape, positive for a 0.

        Each frame is scaled as the `decode` command scales it, and a masked value is an erasure.
        What the command refuses raises ValueError, such as frames that clearly fit the code only
        when they are read in another way. Its warnings are ReedbedWarning.

        | Keyword | Meaning |
        | --- | --- |
        | `quantised` | The values are already quantised, and are not scaled |
        | `values` | What they are. "llr" decodes them even if they fit only in another way |
        | `offset` | With `values="offset"`, the sample that means zero |
        | `modulation` | For complex samples. With "qpsk" the shape is (..., n / 2) |
        | `llr_sign` | The bit that a positive value stands for |
        | `skip`, `stride` | The array is one stream: leave out its first values, or take one in so
          many. The result has the shape (frames, n) |
        | `reverse` | Each frame starts with its last position |
        | `false_alarm` | The share of frames of noise alone that may be accepted, such as 0.01. The
          result is a masked array, in which frames that seem to be noise are masked |
        """
        n, is_stream = self.code.n, skip is not None or stride is not None
        if llr_sign not in (0, 1):
            raise ValueError("llr_sign is the bit that a positive value stands for: 0 or 1")
        array = _llrs.as_array(llrs)
        is_complex = array.dtype.kind == "c"
        if not is_stream:
            length = n / 2 if is_complex and modulation == "qpsk" else n
            # Without a modulation, the library says which one the samples look like.
            if modulation is not None or not is_complex:
                _arguments.check_last_axis(array, length, "the LLRs")
        if values is None and not quantised and not is_complex:
            _llrs.check(array, n)
        kind: str | None = values
        if isinstance(array, np.ma.MaskedArray):
            array, kind = _llrs.with_erasures(array, values, offset, llr_sign)
        settings = {
            "is_complex": is_complex,
            "values": kind,
            "offset": offset,
            "modulation": modulation,
            "quantised": bool(quantised),
            "positive_means_one": llr_sign == 1,
            "skip": None if skip is None else _arguments.count(skip, "skip"),
            "stride": None if stride is None else _arguments.count(stride, "stride"),
            "reverse": bool(reverse),
            "false_alarm": false_alarm,
        }
        numbers = _llrs.flat(array)
        with self._turn:
            words, rejected = self._opened().decode(numbers, settings)
        if rejected is not None:
            words = np.ma.MaskedArray(words, mask=rejected.repeat(n))
        return words.reshape((-1, n) if is_stream else (*array.shape[:-1], n))

    def close(self) -> None:
        """Lets go of any board or simulator."""
        with self._turn:
            self._native, self._is_closed = None, True

    def _opened(self) -> _native.Decoder:
        if self._is_closed:
            raise ValueError("the decoder is closed")
        if self._native is None:
            if self._has_port and not self._has_lent_port:
                raise RuntimeError("the board belongs to the process that opened this decoder")
            self._native = _arguments.setup(*self._recipe).open()
            self._has_lent_port = False
        return self._native

    def _setup_for_sweep(self) -> _native.Setup:
        """A sweep opens its own targets, so this lets go of any port until it is next needed."""
        with self._turn:
            self._opened()
            if self._has_port:
                self._native, self._has_lent_port = None, True
        return _arguments.setup(*self._recipe)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._has_port:
            raise TypeError("a decoder on a board cannot be pickled or copied: it holds the port")
        if self._is_closed:
            raise ValueError("the decoder is closed")
        code, decoder, on, options = self._recipe
        return functools.partial(type(self), on=on, **options), (code, decoder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Decoder {self.label}>"


_ALL: "weakref.WeakSet[Decoder]" = weakref.WeakSet()


def _start_afresh() -> None:
    """A forked process lacks the threads that were at work, and must not share a model's pipes."""
    for decoder in _ALL:
        decoder._native, decoder._turn = None, threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
