"""The sensor's tilt over the last seconds, in braille dots, with events and markers."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from firmware_protocols.types import Floats
from livests.assessments.trial import Mark
from livests.detection import Placement, Transition
from livests.samples import Samples
from livests.ui.widgets.plain import Plain

SPAN_S = 15.0
_STEP_S = 0.04
_SMOOTHING = 0.3  # a time constant of about 0.1 s at that step
_FULL_SCALE_DEG = {"lumbar": 50.0, "thigh": 100.0}
_EVENT_SIGNS = {"sit_to_stand": "▲", "stand_to_sit": "▼", "failed_rise": "x"}
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


class Tilt:
    """The angle from a reference posture. For the eye only: no figure is computed from it."""

    def __init__(self) -> None:
        self._points: deque[tuple[float, float, float, float]] = deque(maxlen=int(SPAN_S / _STEP_S) + 80)
        self._reference: Floats | None = None

    def add(self, samples: Samples) -> None:
        for time_s, (x, y, z) in zip(samples.time_s.tolist(), samples.acc_ms2.tolist(), strict=True):
            last_s, a, b, c = self._points[-1] if self._points else (-1.0, x, y, z)
            if time_s - last_s >= _STEP_S:
                self._points.append(
                    (time_s, a + _SMOOTHING * (x - a), b + _SMOOTHING * (y - b), c + _SMOOTHING * (z - c))
                )

    def zero(self) -> None:
        """Take the present posture as the reference."""
        self._reference = np.array(self._points[-1][1:]) if self._points else None

    def degrees(self) -> tuple[Floats, Floats]:
        """Times and angles."""
        if self._reference is None:
            self.zero()
        points = np.array(self._points).reshape(-1, 4)
        if self._reference is None:
            return points[:, 0], points[:, 0]
        across = np.linalg.norm(np.cross(points[:, 1:], self._reference), axis=1)
        return points[:, 0], np.degrees(np.arctan2(across, points[:, 1:] @ self._reference))


class Trace(Plain):
    def draw(
        self,
        tilt: Tilt,
        placement: Placement,
        now_s: float,
        events: Sequence[Transition],
        marks: Sequence[Mark],
    ) -> None:
        full_deg, (width, height) = _FULL_SCALE_DEG[placement], self.content_size
        self.entitle(f"Tilt 0-{full_deg:.0f}°, last {SPAN_S:.0f} s   ▲ rise  ▼ sit-down  x failed  │ marker")
        if width < 2 or height < 2:
            return
        # Scrolling by whole columns keeps the picture steady, and halves the redraws.
        column_s = SPAN_S / width
        left_s = (now_s // column_s + 1) * column_s - SPAN_S
        time_s, angle_deg = tilt.degrees()
        rows = _plotted((time_s - left_s) / SPAN_S, angle_deg / full_deg, width, height - 1)
        lane = [" "] * width
        for event in events:
            first, last = (int((t - left_s) // column_s) for t in (event.start_s, event.end_s))
            for column in range(max(first, 0), min(last + 1, width)):
                lane[column] = _EVENT_SIGNS[event.kind]
        for mark in marks:
            if 0 <= (column := int((mark.time_s - left_s) // column_s)) < width:
                for row in rows:
                    row[column] = "│"
                label = mark.kind[: width - column - 1]
                rows[0][column + 1 : column + 1 + len(label)] = label
        self.show("\n".join("".join(row) for row in [*rows, lane]))


def _plotted(across: Floats, up: Floats, width: int, height: int) -> list[list[str]]:
    """Join points given as shares of the width and height. A gap in time stays a gap."""
    dots = np.zeros((height * 4, width * 2), dtype=bool)
    columns = np.floor(across * width * 2).astype(int).tolist()
    levels = np.round((1 - up.clip(0, 1)) * (height * 4 - 1)).astype(int).tolist()
    joined = (np.diff(across, prepend=-np.inf) * SPAN_S < 0.25).tolist()
    for index, (column, level) in enumerate(zip(columns, levels, strict=True)):
        if 0 <= column < width * 2:
            before = levels[index - 1] if joined[index] else level
            dots[min(before, level) : max(before, level) + 1, column] = True
    codes = (dots.reshape(height, 4, width, 2) * _DOT_BITS[:, None, :]).sum(axis=(1, 3))
    return [[chr(0x2800 + code) if code else " " for code in row] for row in codes.tolist()]
