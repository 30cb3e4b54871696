"""Give each sample its own time where stamps are shared: by a packet, a burst, or rounding.

Blocks are arrays with the time in their first column, in seconds and never falling.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from firmware_protocols.types import Floats
from livests.errors import InputError

# Stamps to the whole second are the coarsest that still place a rise; this leaves room for a stall.
MAX_SHARED_S = 3.0
_MAX_HELD_ROWS = 50_000
# A radio's backlog clears well within this, so older samples can no longer move.
_SETTLED_S = 5.0
# The step is taken a little short, so that an error in it cannot add up.
_SHORT_STEP = 0.98
# A stretch longer than its samples need by more than this has lost some.
_LOSS_SHARE = 1.1


class StuckTimeError(InputError):
    def __init__(self, file: str) -> None:
        super().__init__(
            f"{file}: the time stands still for many rows, as when a spreadsheet has rounded it. "
            "Use the original export, or give the sample rate with --rate."
        )


def usual_step(time: Floats) -> float:
    """The time from one sample to the next, in spite of bursts, rounding and gaps. NaN if time stands."""
    steps = np.diff(time)
    if len(steps) and 0 < steps.max() < 1.5 * steps.min():
        return float(steps.mean())
    if len(ends := np.flatnonzero(steps > 0)) < 2:
        return float(steps[ends[0]] / (ends[0] + 1)) if len(ends) else math.nan
    rough = abs(np.median(_slopes(time, ends, 64)))
    if len(bursts := np.flatnonzero(steps > rough / 2)) >= 2:
        ends = bursts
    slopes, far = _slopes(time, ends, 1), float(np.median(_slopes(time, ends, 32)))
    near = float(np.median(slopes))
    # Lost packets lengthen the long view, jitter spoils the short one.
    steady = np.mean(np.abs(slopes - near) < 0.02 * near) > 0.8 and 0.8 * far < near < 0.98 * far
    return near if steady or far <= 0 else far


def _slopes(time: Floats, ends: NDArray[np.intp], span: int) -> Floats:
    span = min(span, max(len(ends) // 4, 1))
    return np.asarray((time[ends[span:]] - time[ends[:-span]]) / (ends[span:] - ends[:-span]))


def shares_stamps(rows: Floats, steps_s: Floats) -> bool:
    """Whether distinct samples crowd on one stamp, as opposed to a few, or whole rows, being repeated."""
    repeats = np.flatnonzero(steps_s == 0)
    if len(repeats) > max(0.02 * len(steps_s), 2):
        differs = (np.diff(np.nan_to_num(rows[:, 1:], posinf=0, neginf=0), axis=0) != 0).any(axis=1)
        return bool(differs[repeats].mean() >= 0.1 * differs.mean())
    if len(steps_s) < 128 or steps_s.min() > 0.3 * steps_s.mean():
        return False
    rough_s = np.median(np.diff(rows[::64, 0])) / 64
    return bool(np.count_nonzero(steps_s < 0.3 * rough_s) > 0.3 * len(steps_s))


def from_packets(file: str, blocks: Iterator[Floats]) -> Iterator[Floats]:
    """Each stamp is the sensor's own, and belongs to the first of the rows that bear it."""
    held, step_s = np.empty((0, 0)), math.nan
    for block in blocks:
        rows = np.concatenate([held, block]) if len(held) else block
        starts = np.flatnonzero(np.diff(rows[:, 0], prepend=-np.inf) > 0)
        rows, held, stamps_s = rows[: starts[-1]], rows[starts[-1] :], rows[starts, 0]
        if len(held) > _MAX_HELD_ROWS:
            raise StuckTimeError(file)
        if len(rows):
            counts = np.diff(starts)
            steps_s = np.diff(stamps_s) / counts
            step_s = float(np.median(steps_s)) if len(counts) > 8 or math.isnan(step_s) else step_s
            steps_s[steps_s > 1.25 * step_s] = step_s  # a packet was lost after this one
            rows[:, 0] += (np.arange(len(rows)) - np.repeat(starts[:-1], counts)) * np.repeat(steps_s, counts)
            yield rows
    if len(held):
        if math.isnan(step_s):
            raise StuckTimeError(file)
        held[:, 0] += np.arange(len(held)) * step_s
        yield held


def from_bursts(file: str, blocks: Iterator[Floats]) -> Iterator[Floats]:
    """Each stamp is late by an unknown delay, so the least delayed ones anchor the rest."""
    held, step_s, anchored = np.empty((0, 0)), math.nan, False
    for block in blocks:
        rows = np.concatenate([held, block]) if len(held) else block
        if math.isnan(step_s) or rows[-1, 0] - rows[0, 0] > 4 * _SETTLED_S:
            step_s = usual_step(rows[:, 0])
        starts = np.flatnonzero(np.diff(rows[:, 0], prepend=-np.inf, append=np.inf))
        if len(held) > _MAX_HELD_ROWS or not np.diff(starts).max() * step_s <= MAX_SHARED_S:
            raise StuckTimeError(file)
        time_s, anchors = _steadied(rows[:, 0], step_s, anchored)
        settled = anchors[time_s[anchors] < time_s[-1] - _SETTLED_S]
        cut = int(settled[-1]) if len(settled) else 0
        held = rows[cut:]
        if cut:
            anchored = True
            yield np.column_stack([time_s[:cut], rows[:cut, 1:]])
    if len(held):
        time_s, _ = _steadied(_with_short_end(held[:, 0], step_s), step_s, anchored)
        yield np.column_stack([time_s, held[:, 1:]])


def _steadied(stamps_s: Floats, step_s: float, anchored: bool) -> tuple[Floats, NDArray[np.intp]]:
    """The latest times that are a step apart and never after their stamps, and the rows that keep theirs."""
    index = np.arange(len(stamps_s))
    delays_s = stamps_s - stamps_s[0] - index * step_s * _SHORT_STEP
    least = delays_s == np.minimum.accumulate(delays_s[::-1])[::-1]
    least[0] |= anchored
    anchors = np.flatnonzero(least)
    steps_s = np.append(step_s, np.diff(stamps_s[anchors]) / np.diff(anchors))
    spare_s = (steps_s - _LOSS_SHARE * step_s) * np.diff(anchors, prepend=-1)
    steps_s[spare_s > step_s] = step_s
    following = anchors.searchsorted(index)
    return stamps_s[anchors[following]] - (anchors[following] - index) * steps_s[following], anchors


def _with_short_end(stamps_s: Floats, step_s: float) -> Floats:
    """The file may stop early in its last second or packet, which must not look like a gap."""
    starts = np.flatnonzero(np.diff(stamps_s) > 0) + 1
    if len(starts) < 2 or (spans_s := np.diff(stamps_s[starts]))[-1] > 1.5 * np.median(spans_s):
        return stamps_s
    last = starts[-1]
    return np.asarray(np.minimum(stamps_s, stamps_s[last - 1] + (len(stamps_s) - last) * step_s))
