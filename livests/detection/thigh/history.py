"""The most recent frames, addressed by their number in the stretch."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from livests.detection.frames import Floats

# Columns of a row.
TIME: Final = 0
KNOWN: Final = 1
FAULTS: Final = 2
UP: Final = slice(3, 6)
"""The unit vector against gravity, as it was `tilt.DELAY_S` earlier."""
ACC: Final = slice(6, 9)
MOVEMENT: Final = slice(9, 12)
"""Acceleration without its impacts."""
GYR: Final = slice(12, 15)
"""NaN without a gyroscope."""
COLUMNS: Final = 15

SPAN_S: Final = 40.0
"""Home mode looks back 20 s for a rise, which may take 14 s, and measures from 4 s before its middle."""


class History:
    """Holds the newest block and `SPAN_S` before it."""

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.count = 0
        """Frames so far; the newest has the number `count - 1`."""
        self._span = self.frames(SPAN_S)
        self._rows = np.empty((0, COLUMNS), order="F")

    def frames(self, duration_s: float) -> int:
        """How many frames last this long."""
        return round(duration_s * self.rate_hz)

    def append(self, rows: Floats) -> None:
        kept = self._rows[-self._span :]
        self._rows = np.empty((len(kept) + len(rows), COLUMNS), order="F")
        self._rows[: len(kept)], self._rows[len(kept) :] = kept, rows
        self.count += len(rows)

    def between(self, first: int, last: int) -> Floats:
        """The rows from `first` to `last`, both included, as far as the stretch has them."""
        oldest = self.count - len(self._rows)
        first = max(first, 0)
        if first < oldest:
            raise IndexError(f"frame {first} has left the history")
        return self._rows[first - oldest : last + 1 - oldest]

    def at(self, numbers: NDArray[np.intp], columns: slice) -> Floats:
        """These columns of the frames with these numbers; the first frame stands in for earlier ones."""
        return self._rows[np.maximum(numbers, 0) - (self.count - len(self._rows)), columns]
