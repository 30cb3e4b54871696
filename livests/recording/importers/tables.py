"""Read another program's export as samples: timed, paired, checked and in our units."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from firmware_protocols.types import Floats
from livests.detection.checks import MAX_RATE_HZ, MIN_RATE_HZ
from livests.detection.events import Placement
from livests.errors import InputError
from livests.recording.importers import makers, units
from livests.recording.importers.bursts import usual_step
from livests.recording.importers.columns import ACC_MS2, COLUMNS, GYR_DPS
from livests.recording.importers.evidence import alternates
from livests.recording.importers.finding import find_parts
from livests.recording.importers.hints import Hints, Note, unheard
from livests.recording.importers.streams import Stream
from livests.recording.text import Progress
from livests.samples import Samples

# Real rates lie some per cent off the nominal one, and a Movesense's nearest step to 400 Hz is 416.
_RATES_HZ = (0.95 * MIN_RATE_HZ, 1.2 * MAX_RATE_HZ)
# Axivity cannot remove gravity, but a logger reads low while it starts. So short a file holds no rise.
_START_UP_S = 3.0
# A unit in the header is checked only in passing.
_GLANCE_ROWS = 20_000


def read_table(
    path: Path, progress: Progress | None = None, note: Note | None = None, hints: Hints | None = None
) -> Iterator[Samples]:
    """The samples of a table, a pair of tables, a zip or a folder, with times counted from the first."""
    hints, note = hints or Hints(), note or unheard
    stream = Stream(find_parts(path, hints), hints)
    if hints.placement and stream.main.placement not in (None, hints.placement):
        note(f"{path} says that the sensor was at {stream.main.placement}; taking {hints.placement} as told.")
    blocks = stream.blocks(progress, note)
    if (first := next(blocks, None)) is None:
        raise InputError(f"{stream.main.source} has a header but no samples. Record or export it again.")
    start = _Start(stream, first, hints, note)
    acc, gyr = start.acc_unit(), start.gyr_unit()
    if not _is_plain(stream, hints):
        note(start.account(acc, gyr))
    origin_s = float(first[0, 0])
    for rows in units.watched(stream.main, itertools.chain([first], blocks), acc.name, start.step_s, note):
        with np.errstate(over="ignore"):  # the detector takes an absurd value as missing
            acc_ms2 = rows[:, 1:4] * ACC_MS2[acc.name]
            gyr_dps = None if gyr is None else rows[:, 4:] * GYR_DPS[gyr.name]
        yield Samples(rows[:, 0] - origin_s, acc_ms2, gyr_dps)


def stated_placement(path: Path, hints: Hints | None = None) -> Placement | None:
    """Where the sensor was worn, if the export says so."""
    return find_parts(path, hints or Hints()).main.placement


class _Start:
    """Judges a file by its first block, and by later ones where that does not settle it."""

    def __init__(self, stream: Stream, first: Floats, hints: Hints, note: Note) -> None:
        self._stream, self._first, self._hints, self._note = stream, first, hints, note
        self._file = stream.main.source
        self._stated_acc = hints.acc_unit or next(iter(stream.main.sensors.values())).unit
        self.step_s = usual_step(first[:, 0]) if len(first) > 1 else 1 / MIN_RATE_HZ
        self._check_rate()
        if alternates(first[:, 1:4]):
            raise InputError(f"{self._file}: the rows alternate between sensors. Give each its own file.")

    def _blocks(self) -> Iterator[Floats]:
        yield self._first
        yield from itertools.islice(self._stream.blocks(None, unheard), 1, None)

    def _check_rate(self) -> None:
        rate_hz = 1 / self.step_s
        if _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
            return
        level = units.typical_level(self._first[:, 1:4], self.step_s)
        unit = units.gravity_unit(level or math.nan, self._stated_acc)
        fault, remedy = (
            ("slow", "Record raw samples faster") if rate_hz < MIN_RATE_HZ else ("fast", "Resample it")
        )
        raise InputError(
            f"{self._file} has {f'acceleration in {unit}' if unit else 'rows'} at {rate_hz:.4g} Hz "
            f"({self._stream.account}), which is too {fault}: rises need {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g} Hz. {remedy}, or correct the time with --time-unit or --rate."
        )

    def acc_unit(self) -> units.Unit:
        try:
            return units.acc_unit(self._stream.main, self._stated_acc, self._blocks(), self.step_s)
        except InputError:
            brief = self._stream.main.maker is makers.AXIVITY and not self._stated_acc
            if brief and all(rows[-1, 0] - self._first[0, 0] < _START_UP_S for rows in self._blocks()):
                return units.Unit("g", "assumed: it does not read 1 g, but is too short to judge")
            raise

    def gyr_unit(self) -> units.Unit | None:
        layout = self._stream.gyroscope
        if layout is None:
            return None
        if self._hints.gyr_unit:
            return units.Unit(self._hints.gyr_unit)
        stated = layout.sensors["gyr"].unit
        verdict = units.gyr_verdict([self._first[:_GLANCE_ROWS]] if stated else self._blocks(), self.step_s)
        if (
            verdict.unit is None
            and not stated
            and not any(np.nan_to_num(r[:, 4:]).any() for r in self._blocks())
        ):
            return None  # the columns are there, but the gyroscope was off
        unit = units.gyr_unit(layout, stated, verdict)
        if verdict.disagrees and layout.source != self._file:
            self._note(
                f"{self._file}: {layout.source.name} does not fit its movement. "
                "If they are not one recording, add --no-gyroscope."
            )
        return unit

    def account(self, acc: units.Unit, gyr: units.Unit | None) -> str:
        rotation = f"rotation{self._stream.origin_of('gyr')} in {gyr}" if gyr else "no gyroscope"
        return (
            f"{self._file}: read as {self._stream.main.maker.name}; {1 / self.step_s:.3g} Hz, "
            f"{self._stream.account}; acceleration{self._stream.origin_of('acc')} in {acc}; {rotation}."
        )


def _is_plain(stream: Stream, hints: Hints) -> bool:
    """Our own table leaves nothing to assume."""
    head = stream.main.head
    own = head is not None and head.names in (COLUMNS, COLUMNS[:4])
    return own and not stream.is_pair and replace(hints, placement=None) == Hints()
