"""Settle the units of acceleration and rotation from the header and the movement, or ask."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from firmware_protocols.types import G_MS2, Floats
from livests.errors import InputError
from livests.recording.importers.columns import ACC_MS2, GYR_DPS
from livests.recording.importers.evidence import gravity_levels, turns
from livests.recording.importers.hints import Note
from livests.recording.importers.layout import Layout

# A worn sensor reads 1 g on average; on a running thigh, up to about 1.5 g. A guess must fit more closely.
_STATED_G = (0.5, 2.5)
_GUESSED_G = (0.8, 1.3)
# The gyroscope's units lie 57 times apart, so a loose fit tells them apart.
_GAIN_SLACK = 2.5
# Unrelated columns give 0; the worst real chair test tried, with a gyroscope set askew, gave a third.
_MIN_COSINE = 0.25
_PATIENCE_BLOCKS = 10  # about half an hour at 100 Hz
_MAX_ODD_S = 10  # longer than any jump or fall
_MIN_TURNS = 3
_ENOUGH_TURNS = 30
_MAX_TURNS = 3000


@dataclass(frozen=True)
class Unit:
    name: str
    origin: str = ""
    """Empty if the header or the user gave it."""

    def __str__(self) -> str:
        return f"{self.name} ({self.origin})" if self.origin else self.name


def gravity_unit(level: float, stated: str | None = None) -> str | None:
    """The unit in which `level` is 1 g: the stated one if it fits."""
    for unit, (low, high) in [(stated, _STATED_G), *((unit, _GUESSED_G) for unit in ACC_MS2)]:
        if unit and low <= level * ACC_MS2[unit] / G_MS2 <= high:
            return unit
    return None


def typical_level(acc: Floats, step_s: float) -> float | None:
    levels = gravity_levels(acc, step_s)
    return _middle(levels) if len(levels) else None


def acc_unit(layout: Layout, stated: str | None, blocks: Iterable[Floats], step_s: float) -> Unit:
    """Reads on while the start is untypical, as when a sensor has not yet woken."""
    parts: list[Floats] = []
    for rows in blocks:
        if len(more := gravity_levels(rows[:, 1:4], step_s)):
            parts.append(more)
            level = _middle(levels := np.concatenate(parts))
            if stated and gravity_unit(level, stated) == stated:
                return Unit(stated)
            if not stated and (unit := gravity_unit(level)) and _is_steady(levels / level):
                return Unit(unit, "from gravity")
            if len(parts) >= _PATIENCE_BLOCKS:
                break
    if not parts:
        raise InputError(f"{layout.source}: the acceleration is zero or missing throughout. Record again.")
    raise _not_gravity(layout, stated, level)


def _is_steady(shares: Floats) -> bool:
    """A gyroscope, or acceleration without gravity, may average 1 or 9.8 by chance, but not all the time."""
    return bool(np.mean(np.abs(shares - 1) < 0.25) > 0.6 and np.mean(shares > 3) < 0.02)


def _middle(levels: Floats) -> float:
    return float(np.sort(levels)[len(levels) // 2])


def _not_gravity(layout: Layout, stated: str | None, level: float) -> InputError:
    reads = f"{layout.source}: the acceleration averages {level:.3g}{f' {stated}' if stated else ''}"
    if (unit := gravity_unit(level)) and not stated:
        return InputError(
            f"{reads}, but too unsteadily for gravity: it was removed, or this is another sensor. "
            f"{layout.maker.gravity_remedy} If it is that, add --acc-unit {unit}."
        )
    if unit:
        return InputError(f"{reads}, which is gravity in {unit}. If that is its unit, add --acc-unit {unit}.")
    if level * ACC_MS2[stated or "m/s2"] < _STATED_G[0] * G_MS2:
        return InputError(
            f"{reads} where a worn sensor reads 1 g, so gravity was removed. {layout.maker.gravity_remedy}"
        )
    return InputError(
        f"{reads}, which is not gravity in g, m/s2 or mg. If these are raw counts, convert them to g; "
        "if they are other columns, add --columns TIME,X,Y,Z."
    )


def watched(
    layout: Layout, blocks: Iterable[Floats], unit: str, step_s: float, note: Note
) -> Iterator[Floats]:
    """Pass the blocks on. Files that were joined may change their unit on the way."""
    warned = False
    for rows in blocks:
        levels_g = gravity_levels(rows[::10, 1:4], 10 * step_s) * (ACC_MS2[unit] / G_MS2)
        odd_g = levels_g[(levels_g < _STATED_G[0]) | (levels_g > _STATED_G[1])]
        if len(odd_g) > _MAX_ODD_S:
            other = gravity_unit(_middle(odd_g) * G_MS2 / ACC_MS2[unit])
            if other:
                raise InputError(
                    f"{layout.source}: the acceleration is partly in {unit} and partly in {other}. "
                    "Put each recording in its own file."
                )
            if not warned and len(odd_g) > len(levels_g) / 2:
                note(f"{layout.source}: a part does not read 1 g; do not trust events there.")
                warned = True
        yield rows


@dataclass(frozen=True)
class Verdict:
    """What the turning of gravity says about the gyroscope."""

    unit: str | None
    turns: int

    @property
    def disagrees(self) -> bool:
        return self.unit is None and self.turns >= _ENOUGH_TURNS


def gyr_verdict(blocks: Iterable[Floats], step_s: float) -> Verdict:
    """Reads on until the person has moved enough."""
    found, unit = np.empty((0, 3)), None
    for rows in blocks:
        found = np.concatenate([found, turns(rows[:, 0], rows[:, 1:4], rows[:, 4:], step_s)])
        if len(found) >= _MIN_TURNS:
            unit = _fitting_unit(found)
        if len(found) >= (_ENOUGH_TURNS if unit else _MAX_TURNS):
            break
    return Verdict(unit, len(found))


def _fitting_unit(found: Floats) -> str | None:
    """Sums weigh each turn by the gyroscope's figure, so jolts that only look like turns count little."""
    seen_rad, told, dots = found.T
    gain_dps, cosine = np.degrees(seen_rad @ told / (told @ told)), dots.sum() / (seen_rad @ told)
    fitting = [name for name, dps in GYR_DPS.items() if 1 / _GAIN_SLACK < gain_dps / dps < _GAIN_SLACK]
    return fitting[0] if fitting and cosine > _MIN_COSINE else None


def gyr_unit(layout: Layout, stated: str | None, verdict: Verdict) -> Unit:
    """`layout` is that of the gyroscope's file."""
    if stated and verdict.unit in (None, stated):
        return Unit(stated)
    if stated:
        raise InputError(
            f"{layout.source}: the header gives rotation in {stated}, but the turning of gravity shows "
            f"{verdict.unit}. Say which is right, with --gyr-unit {verdict.unit} or {stated}."
        )
    if verdict.unit:
        return Unit(verdict.unit, "from the turning of gravity")
    if layout.maker.gyr_unit and not verdict.disagrees:
        return Unit(layout.maker.gyr_unit, "assumed, as usual in this export")
    cause = "fits the movement in neither" if verdict.disagrees else "turns too little to tell between"
    raise InputError(
        f"{layout.source} gives no unit of rotation, and the sensor {cause} deg/s "
        f"{'nor' if verdict.disagrees else 'and'} rad/s. Add --gyr-unit deg/s or rad/s, or --no-gyroscope."
    )
