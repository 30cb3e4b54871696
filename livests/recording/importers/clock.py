"""Turn a file's time column into seconds that only increase."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from firmware_protocols.types import Floats
from livests.errors import InputError
from livests.recording.importers import bursts
from livests.recording.importers.columns import SECONDS
from livests.recording.importers.dates import DAY_S
from livests.recording.importers.hints import Hints, Note
from livests.recording.importers.layout import Layout, Time

_COUNTER_BITS = (16, 24, 31, 32)
_HOUR_S = 3600.0
# A counter has wrapped, or the clocks have changed, only if that leaves no more of a gap than this.
_SEAM_S = 2.0
# A step at the lowest rate, with the slack that the detector allows.
SLOW_STEP_S = 0.12
_UNIX_S = (1e9, 2.2e9)


class Clock:
    """Times the rows of one file. `account` says how, once the first block has been given."""

    def __init__(self, layout: Layout, hints: Hints, note: Note) -> None:
        self._layout, self._hints, self._note = layout, hints, note
        self._file = str(layout.source)
        self.account = ""

    def timed(self, blocks: Iterator[Floats]) -> Iterator[Floats]:
        time = self._layout.time
        if time is None:
            return self._counted(blocks)
        if time.once_a_packet:
            seconds = bursts.from_packets(self._file, self._in_seconds(_filled(blocks), time))
        else:
            seconds = self._distinct(self._in_seconds(blocks, time))
        return self._watched(seconds)

    def _counted(self, blocks: Iterator[Floats]) -> Iterator[Floats]:
        rate_hz = self._hints.rate_hz or self._layout.rate_hz
        if rate_hz is None:
            raise InputError(f"{self._file} has no time column and states no rate. Give one with --rate HZ.")
        self.account = "evenly spaced as " + ("--rate" if self._hints.rate_hz else "the file") + " says"
        count = 0
        for rows in blocks:
            rows[:, 0] = np.arange(count, count + len(rows)) / rate_hz
            count += len(rows)
            yield rows

    def _in_seconds(self, blocks: Iterator[Floats], time: Time) -> Iterator[Floats]:
        unit_s, last, shift = 0.0, 0.0, 0.0
        for rows in blocks:
            stamps = rows[:, 0]
            if not unit_s:
                unit_s, last = SECONDS[self._unit(stamps, time)], float(stamps[0])
            steps = np.diff(stamps, prepend=last)
            last = float(stamps[-1])
            jumps = np.flatnonzero((steps < 0) | (steps > _HOUR_S) if time.is_text else steps < 0)
            mends = np.zeros(len(rows) if len(jumps) else 1)
            for at in jumps:
                mends[at] = self._mend(float(stamps[at]), float(steps[at]), unit_s, time)
            rows[:, 0] = (stamps + (shift + mends.cumsum())) * unit_s
            shift += mends.sum()
            yield rows

    def _unit(self, stamps: Floats, time: Time) -> str:
        unit = "s" if time.is_text else self._hints.time_unit or time.unit
        origin = "" if unit else ", judging by its steps"
        unit = unit or self._unit_by_steps(stamps, time)
        self.account = f"time from {time.name!r}" + ("" if time.is_text else f" in {unit}{origin}")
        return unit

    def _unit_by_steps(self, stamps: Floats, time: Time) -> str:
        """The units lie 1000 times apart and the usable rates only 40, so at most one fits."""
        falling = np.sign(np.diff(stamps)).sum() < 0  # refused later, with its true cause
        step, first = bursts.usual_step(-stamps if falling else stamps), abs(stamps[0])
        if math.isnan(step):
            raise bursts.StuckTimeError(self._file)
        for unit in ("s", "ms"):  # a calendar time, unless the step would then exceed a minute
            if _UNIX_S[0] < first * SECONDS[unit] < _UNIX_S[1] and step * SECONDS[unit] <= 60:
                return unit
        if step == 1:
            raise InputError(
                f"{self._file}: {time.name!r} rises by 1 a row, so it counts rows, or seconds at 1 Hz, "
                "which is under 10 Hz. If it counts rows, give the sample rate with --rate HZ."
            )
        if step < 1e-5 and first > 10_000:  # spreadsheets and Matlab count days
            return "days"
        return "ns" if step > 2e6 or first > 1e17 else "us" if step > 2e3 else "ms" if step > 1 else "s"

    def _mend(self, stamp: float, step: float, unit_s: float, time: Time) -> float:
        """What to add from here on, where a counter wraps or the clocks change."""
        if time.is_text:
            on_the_hour = stamp % (_HOUR_S / 2) <= _SEAM_S and stamp > DAY_S
            if 0 <= step + _HOUR_S <= _SEAM_S or (0 <= step - _HOUR_S <= _SEAM_S and on_the_hour):
                self._note(f"{self._file}: took a jump of one hour for a change of the clocks, and undid it.")
                return -math.copysign(_HOUR_S, step)
            if step > 0:
                return 0.0
            if stamp < DAY_S and step < -DAY_S / 2:
                return DAY_S
        else:
            for bits in _COUNTER_BITS:
                if 0 <= step + 2**bits <= min(30 * _SEAM_S / unit_s, 2**bits / 32):
                    return float(2**bits)
        raise InputError(
            f"{self._file}: time goes backwards by {round(-step * unit_s, 6):g} s at {_shown(stamp, time)}. "
            "Sort the rows by time, or put each recording in its own file."
        )

    def _distinct(self, blocks: Iterator[Floats]) -> Iterator[Floats]:
        """Drop a few repeated rows. From where stamps are shared as a rule, spread the samples out."""
        last_s, repeated = -math.inf, 0
        for rows in blocks:
            steps_s = np.diff(rows[:, 0], prepend=last_s)
            if bursts.shares_stamps(rows, steps_s[1:]):
                self._note(f"{self._file}: times repeat or come in bursts; spread the samples evenly.")
                for spread in bursts.from_bursts(self._file, itertools.chain([rows], blocks)):
                    if len(spread := spread[spread[:, 0] > last_s]):
                        yield spread
                break
            last_s = float(rows[-1, 0])
            if not steps_s.all():
                repeated += int((steps_s == 0).sum())
                rows = rows[steps_s > 0]
            if len(rows):
                yield rows
        if repeated:
            self._note(f"{self._file}: left out {repeated} rows that repeat the time of the row before.")

    def _watched(self, blocks: Iterator[Floats]) -> Iterator[Floats]:
        """The rate is judged at the start, but a phone that dozes may slow down later."""
        slow_s = 0.0
        for rows in blocks:
            steps_s = np.diff(rows[:, 0])
            if (slow := steps_s > SLOW_STEP_S).any():
                slow_s += steps_s[1:-1][slow[:-2] & slow[1:-1] & slow[2:]].sum()
            yield rows
        if slow_s > _SEAM_S:
            self._note(f"{self._file}: {slow_s:.0f} s are sampled at under 10 Hz; rises there may be missed.")


def _shown(stamp: float, time: Time) -> str:
    if not time.is_text:
        return f"{time.name} {stamp:.15g}"
    return str(np.datetime64(round(stamp * 1000), "ms")).removeprefix("1970-01-01T")


def _filled(blocks: Iterator[Floats]) -> Iterator[Floats]:
    """Rows without a stamp take the one before. Those before the first stamp cannot be timed."""
    last = math.nan
    for rows in blocks:
        stamps = np.append(last, rows[:, 0])
        rows[:, 0] = stamps[np.maximum.accumulate(np.arange(len(stamps)) * ~np.isnan(stamps))][1:]
        last = rows[-1, 0]
        if not math.isnan(last):
            yield rows[~np.isnan(rows[:, 0])]
