"""Binary linear block codes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native


class Code:
    """A binary linear block code.

    | Code | Written as |
    | --- | --- |
    | Reed-Muller, of length 2**m and order r | `Code(7, 2)` or `Code("RM(7,2)")` |
    | Anything that the command's --code takes | `Code("bch:63,45")`, `Code("H.alist")` |
    | From a k by n generator matrix | `Code(generator=G)` |
    | From a parity-check matrix | `Code(parity_check=H)`, where H may be one of SciPy's |
    | With columns that are not sent | `Code(parity_check=H, punctured=range(54))` |

    `m` and `r` are None unless it is a Reed-Muller code. Of two numbers, the larger is m.
    `n` and `k` count bits, also where `symbol_bits` is more than 1, as in `Code("rs:255,239")`.

    >>> code = Code("hamming:7,4")
    >>> code.encode([1, 0, 1, 1]).tolist()
    [1, 0, 1, 1, 0, 1, 0]
    >>> code.parity_check.shape, code.distance
    ((3, 7), 3)
    """

    m: int | None
    r: int | None
    n: int
    k: int
    symbol_bits: int
    punctured: tuple[int, ...]

    def __init__(
        self,
        m: "int | _arguments.Path | Code | None" = None,
        r: int | None = None,
        *,
        generator: ArrayLike | None = None,
        parity_check: ArrayLike | None = None,
        punctured: Iterable[int] = (),
    ) -> None:
        if m is not None and isinstance(generator, str):
            raise ValueError(f"give generator={generator!r} to encode() and message(), not to Code")
        if sum(given is not None for given in (m, generator, parity_check)) != 1:
            raise ValueError("give one of m and r, a code's name, generator=G or parity_check=H")
        columns = [_arguments.count(column, "a punctured column") for column in punctured]
        if parity_check is not None:
            native = _native.Code.from_checks(*_arguments.checks(parity_check), columns)
        elif columns:
            raise ValueError("`punctured` names columns of `parity_check`, which is not given")
        elif generator is not None:
            native = _native.Code.from_generator(*_arguments.matrix(generator, "a generator"))
        elif isinstance(m, Code):
            native = m._native
        elif np.ndim(m) > 1:  # type: ignore[arg-type]
            raise ValueError("say which matrix this is: generator=G or parity_check=H")
        else:
            native = _native.Code(str(m) if r is None else f"{m},{r}")
        self._wrap(native)

    @classmethod
    def _of(cls, native: _native.Code) -> "Code":
        code = cls.__new__(cls)
        code._wrap(native)
        return code

    def _wrap(self, native: _native.Code) -> None:
        self._native: _native.Code = native
        self._name, self._title, self.n, self.k = native.describe()
        self.symbol_bits, self.punctured = native.symbol_bits(), tuple(native.punctured())
        self.m, self.r = native.reed_muller() or (None, None)

    @property
    def distance(self) -> int | None:
        """The minimum distance, if it is known exactly."""
        bound, is_exact, _ = self._native.distance()
        return bound if is_exact else None

    @property
    def distance_bound(self) -> int:
        """The minimum distance or, where that is out of reach, a lower bound on it.

        >>> code = Code("bch:128,64")
        >>> code.distance, code.distance_bound, code.distance_source
        (None, 22, 'designed')
        """
        return self._native.distance()[0]

    @property
    def distance_source(self) -> str:
        """How the distance is known: exactly, as "computed" or from the "family", or as a lower
        bound, which is "designed" or was "searched" for."""
        return self._native.distance()[2]

    @property
    def generator(self) -> NDArray[np.uint8]:
        """G, of shape (k, n). Message bit i selects row i."""
        return self._native.matrix(False).reshape(self.k, self.n)

    @property
    def parity_check(self) -> NDArray[np.uint8]:
        """H, as it was given, with any punctured columns. Otherwise its shape is (n - k, n)."""
        return self._native.matrix(True).reshape(-1, self.n + len(self.punctured))

    def encode(
        self, messages: ArrayLike, generator: str | ArrayLike = "reedbed"
    ) -> NDArray[np.uint8]:
        """Codewords of shape (..., n) for messages of shape (..., k).

        For a Reed-Muller code, `generator` may be "komm", "octave", "polar", or a k by n matrix.
        """
        bits, shape = _arguments.bits(messages, self.k, "messages")
        return self._native.encode(bits, self._matrix(generator)).reshape(*shape, self.n)

    def message(
        self, words: ArrayLike, generator: str | ArrayLike = "reedbed"
    ) -> NDArray[np.uint8]:
        """The inverse of `encode`.

        For a Reed-Muller code it uses majority logic, so a few bits of a word may be wrong. For any
        other code it is right only for a codeword.
        """
        bits, shape = _arguments.bits(words, self.n, "words")
        return self._native.message(bits, self._matrix(generator)).reshape(*shape, self.k)

    def contains(self, words: ArrayLike) -> NDArray[np.bool_]:
        """For words of shape (..., n), whether each is a codeword."""
        bits, shape = _arguments.bits(words, self.n, "words")
        return self._native.contains(bits).astype(np.bool_).reshape(shape)

    def noisy_frames(
        self, frames: int, *, ebn0: float, channel: str = "awgn", seed: int = 1, first: int = 0
    ) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        """True LLRs and the words that were sent, each of shape (frames, n).

        These are the frames of `fer`, from index `first`, before they are quantised.
        """
        first, seed = _arguments.count(first, "first"), _arguments.count(seed, "seed")
        end = _arguments.count(first + _arguments.count(frames, "frames"), "frames")
        llrs, sent = self._native.noisy_frames(channel, ebn0, seed, first, end)
        return llrs.reshape(-1, self.n), sent.reshape(-1, self.n)

    def _matrix(self, generator: str | ArrayLike) -> str | NDArray[np.uint8]:
        if isinstance(generator, str):
            return generator
        return _arguments.bits(generator, self.n, "a generator")[0]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self._native.identity() == other._native.identity()

    def __hash__(self) -> int:
        return hash(self._native.identity())

    def __reduce__(self) -> tuple[type["Code"], tuple[Any, ...]]:
        return Code, (self._name,)

    def __repr__(self) -> str:
        if self.m is not None:
            return f"Code({self.m}, {self.r})"
        return f"<Code {self}>" if self._title.startswith("Matrix") else f"Code({self._name!r})"

    def __str__(self) -> str:
        return self._title
