"""Turns about the vertical, from a gyroscope on the lower back, in any mounting.

After van Lummel 2017, chapter 4: a turn is a burst in the low-passed rate about the vertical.
"""

import math
from dataclasses import dataclass

import numpy as np

from firmware_protocols.types import Floats

_STEP_S = 0.02
_GRAVITY_S = 0.25  # steadies the vertical against steps, yet follows the trunk into a sit-down
# The pelvis swings to and fro once a stride. A mean over about one stride leaves only the turning.
_STRIDE_STEPS = 50
_EDGE_STEPS = 14
_TURNING_DPS = 15.0  # the slowest peak in chapter 4's table 3 is 75 deg/s
_HESITATION_STEPS = 35
_MIN_ANGLE_DEG = 90.0
_LONGEST_STEPS = 1500
_MAX_BRIDGE_S = 0.4


@dataclass(frozen=True, slots=True)
class Turn:
    start_s: float
    end_s: float
    angle_deg: float
    """Positive to the left."""
    peak_velocity_dps: float


class TurnFinder:
    """Reports a turn about 1.2 s after its end, the same however the samples are split into blocks."""

    def __init__(self) -> None:
        self._up = [0.0, 0.0, 0.0]
        self._last: tuple[float, float, float] | None = None  # time, rate, heading
        self._headings: list[float] = []  # one for each step up to `_next_step`
        self._next_step = 0
        self._direction = 0.0
        self._first = self._latest = 0  # the steps at which the turning was first and last seen

    def feed(self, time_s: Floats, acc_ms2: Floats, gyr_dps: Floats) -> list[Turn]:
        known = np.isfinite(acc_ms2).all(axis=1) & np.isfinite(gyr_dps).all(axis=1)
        turns = []
        for now_s, acc, gyr in zip(
            time_s[known].tolist(), acc_ms2[known].tolist(), gyr_dps[known].tolist(), strict=True
        ):
            if self._last is None or now_s - self._last[0] > _MAX_BRIDGE_S:
                turns += self.finish()
                self._up, self._last = acc, (now_s, 0.0, 0.0)
                self._headings, self._next_step = [], math.ceil(now_s / _STEP_S)
                continue
            last_s, last_dps, last_deg = self._last
            share = 1 - math.exp((last_s - now_s) / _GRAVITY_S)
            self._up = [up + share * (new - up) for up, new in zip(self._up, acc, strict=True)]
            rate_dps = sum(g * up for g, up in zip(gyr, self._up, strict=True)) / (
                math.hypot(*self._up) or 1.0
            )
            mean_dps = (rate_dps + last_dps) / 2
            self._last = (now_s, rate_dps, last_deg + mean_dps * (now_s - last_s))
            while self._next_step * _STEP_S <= now_s:
                turns += self._step(last_deg + mean_dps * (self._next_step * _STEP_S - last_s))
        return turns

    def finish(self) -> list[Turn]:
        """Close the turn under way, if there is one."""
        direction, self._direction = self._direction, 0.0
        if not direction:
            return []
        oldest = self._next_step - len(self._headings)
        first = max(self._first - _STRIDE_STEPS, oldest)
        heading_deg = direction * np.array(self._headings[first - oldest : self._latest - oldest + 1])
        turn = _measured(heading_deg, first, direction)
        return [turn] if abs(turn.angle_deg) >= _MIN_ANGLE_DEG else []

    def _step(self, heading_deg: float) -> list[Turn]:
        headings, step = self._headings, self._next_step
        headings.append(heading_deg)
        self._next_step += 1
        if len(headings) > 2 * _LONGEST_STEPS:
            del headings[: _LONGEST_STEPS - 2 * _STRIDE_STEPS]
        if len(headings) <= _STRIDE_STEPS:
            return []
        rate_dps = (heading_deg - headings[-1 - _STRIDE_STEPS]) / (_STRIDE_STEPS * _STEP_S)
        direction = math.copysign(1.0, rate_dps) if abs(rate_dps) > _TURNING_DPS else 0.0
        over = step - self._latest > _HESITATION_STEPS or step - self._first > _LONGEST_STEPS
        turns = self.finish() if over or direction * self._direction < 0 else []
        if direction:
            self._first = self._first if self._direction else step
            self._direction, self._latest = direction, step
        return turns


def _measured(heading_deg: Floats, first_step: int, direction: float) -> Turn:
    """From the body of the turn, go outward until the rate falls to a tenth of its peak."""
    padded = np.pad(heading_deg, _EDGE_STEPS // 2, mode="edge")
    rate_dps = (padded[_EDGE_STEPS:] - padded[:-_EDGE_STEPS]) / (_EDGE_STEPS * _STEP_S)
    share = (heading_deg - heading_deg[0]) / max(heading_deg[-1] - heading_deg[0], 1.0)
    start, end = int(np.argmax(share >= 0.1)), int(np.argmax(share >= 0.9))
    peak_dps = float(rate_dps.max())
    while start > 0 and rate_dps[start] > peak_dps / 10:
        start -= 1
    while end < len(rate_dps) - 1 and rate_dps[end] > peak_dps / 10:
        end += 1
    angle_deg = direction * float(heading_deg[end] - heading_deg[start])
    return Turn((first_step + start) * _STEP_S, (first_step + end) * _STEP_S, angle_deg, peak_dps)
