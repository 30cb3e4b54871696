"""Put the samples of a second file on the times of the first."""

from collections.abc import Iterator

import numpy as np

from firmware_protocols.types import Floats
from livests.errors import InputError
from livests.recording.importers.bursts import usual_step
from livests.recording.importers.clock import SLOW_STEP_S
from livests.recording.importers.hints import Note

# Two and a half steps at the lowest rate. Across a longer gap the values would be invented.
_MAX_BRIDGE_S = 0.25
# Streams start and stop a moment apart; more is worth a remark.
_REMARKABLE_SHARE = 0.05


def merged(
    main: Iterator[Floats], other: Iterator[Floats], names: tuple[str, str], note: Note
) -> Iterator[Floats]:
    """The rows of `main` with three more columns, which are NaN where `other` has no samples."""
    held = np.empty((0, 4))
    rows_in_all = rows_without = 0
    for rows in main:
        added, done = np.full((len(rows), 3), np.nan), 0
        while done < len(rows):
            if len(held):
                until = int(rows[:, 0].searchsorted(held[-1, 0], side="right"))
                added[done:until] = _interpolated(held, rows[done:until, 0])
                done = until
            if done < len(rows):
                if (more := next(other, None)) is None:
                    break
                if not len(held) and len(more) > 1 and usual_step(more[:, 0]) > SLOW_STEP_S:
                    raise InputError(
                        f"{names[0]}: {names[1]} has under 10 samples a second. "
                        "Record it faster, or add --no-gyroscope."
                    )
                held = np.concatenate([held[-1:], more])
        rows_without += int(np.isnan(added[:, 0]).sum())
        if not rows_in_all and rows_without == len(rows) and done < len(rows):
            raise _apart(names)
        rows_in_all += len(rows)
        yield np.column_stack([rows, added])
    if rows_in_all and rows_without == rows_in_all:
        raise _apart(names)
    if rows_without > _REMARKABLE_SHARE * rows_in_all:
        note(f"{names[0]}: {names[1]} has nothing for {rows_without / rows_in_all:.0%} of the samples.")


def _interpolated(rows: Floats, time_s: Floats) -> Floats:
    known_s = rows[:, 0]
    values = np.column_stack([np.interp(time_s, known_s, column, left=np.nan) for column in rows.T[1:]])
    after = known_s.searchsorted(time_s)
    in_gap = (known_s[after] - known_s[np.maximum(after - 1, 0)] > _MAX_BRIDGE_S) & (known_s[after] != time_s)
    values[in_gap] = np.nan
    return values


def _apart(names: tuple[str, str]) -> InputError:
    return InputError(
        f"{names[0]} and {names[1]} have no time in common, so they are not one recording. "
        "Name the right file with --gyroscope, or add --no-gyroscope."
    )
