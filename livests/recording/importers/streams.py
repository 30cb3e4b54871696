"""The rows of one recording's files as a single timed stream, which can be read more than once."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from firmware_protocols.types import Floats
from livests.errors import InputError
from livests.recording.importers.cells import MISSING
from livests.recording.importers.clock import Clock
from livests.recording.importers.finding import Parts
from livests.recording.importers.hints import Hints, Note
from livests.recording.importers.layout import Layout
from livests.recording.importers.merge import merged
from livests.recording.importers.movesense import json_rows
from livests.recording.importers.rows import RowReader
from livests.recording.text import Progress


class Stream:
    """Blocks of time in seconds, acceleration with gravity, and perhaps rotation, in the files' units."""

    def __init__(self, parts: Parts, hints: Hints) -> None:
        self._sparse = _takes_turns(parts.main)
        if self._sparse:
            parts = Parts(parts.main.only("acc"), None, parts.main.only("gyr"))
        self._others = [layout for layout in (parts.gravity, parts.gyroscope) if layout]
        self._hints, self._gravity = hints, parts.gravity
        self.main = parts.main
        self.gyroscope = parts.main if "gyr" in parts.main.sensors else parts.gyroscope
        self.is_pair = bool(self._others)
        self.account = ""
        """How the rows were timed, once the first block has been read."""
        for other in self._others:
            _check_same_clock(parts.main, other, hints)

    def blocks(self, progress: Progress | None, note: Note) -> Iterator[Floats]:
        blocks = self._timed(self.main, progress, note)
        for other in self._others:
            names = str(self.main.source), other.source.name
            blocks = merged(blocks, self._timed(other, None, note), names, note)
            if other is self._gravity and self.gyroscope is self.main:
                blocks = (rows[:, [0, 1, 2, 3, 7, 8, 9, 4, 5, 6]] for rows in blocks)
        if "acc" in self.main.sensors:
            return blocks
        return (np.column_stack([rows[:, 0], rows[:, 1:4] + rows[:, 4:7], rows[:, 7:]]) for rows in blocks)

    def origin_of(self, kind: str) -> str:
        """Where a quantity comes from, if not simply from the main file."""
        if kind == "acc":
            gravity = self._gravity.source.name if self._gravity else "its gravity columns"
            return "" if "acc" in self.main.sensors else f" plus {gravity}"
        apart = self.gyroscope and self.gyroscope.source != self.main.source
        return f" from {self.gyroscope.source.name}" if self.gyroscope and apart else ""

    def _timed(self, layout: Layout, progress: Progress | None, note: Note) -> Iterator[Floats]:
        is_main = layout is self.main
        if self._hints.rate_hz:
            layout = replace(layout, time=None)
        if layout.head is None:
            blocks = json_rows(layout, progress, note)
        else:
            blocks = RowReader(layout, layout.head, self._hints, note).blocks(progress)
        if self._sparse:
            blocks = (own for rows in blocks if len(own := rows[~np.isnan(rows[:, 1:]).all(axis=1)]))
        clock = Clock(layout, self._hints, note)
        for rows in clock.timed(blocks):
            if is_main:
                self.account = clock.account
            yield rows


def _takes_turns(layout: Layout) -> bool:
    """Whether each row holds either acceleration or rotation, as loggers of phone events write them."""
    if layout.head is None or list(layout.sensors) != ["acc", "gyr"]:
        return False
    first = [axes.positions[0] for axes in layout.sensors.values()]
    held = [
        [row[at].lower() not in MISSING for at in first] for row in layout.head.rows if len(row) > max(first)
    ]
    return held.count([False, True]) > len(held) / 5 and [True, False] in held


def _check_same_clock(main: Layout, other: Layout, hints: Hints) -> None:
    both = f"{main.source} and {other.source.name}"
    if hints.rate_hz and (main.time or other.time):
        raise InputError(f"{both} are aligned by their times. Leave out --rate, or add --no-gyroscope.")
    clocks = [
        layout.time and (layout.time.is_text, "elapsed" in layout.time.name.lower())
        for layout in (main, other)
    ]
    if clocks[0] != clocks[1]:
        raise InputError(f"{both} keep time in different ways. Export both alike, or add --no-gyroscope.")
