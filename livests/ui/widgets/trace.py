"""The sensor's tilt over the last seconds, in braille dots, with events and markers."""

from collections.abc import Sequence

import numpy as np

from firmware_protocols.types import Floats
from livests.assessments.trial import Mark
from livests.detection import Placement, Transition
from livests.tilt import BREAK_S, FULL_SCALE_DEG, Tilt
from livests.ui.widgets.plain import Plain

SPAN_S = 15.0
_EVENT_SIGNS = {"sit_to_stand": "▲", "stand_to_sit": "▼", "failed_rise": "x"}
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


class Trace(Plain):
    def draw(
        self,
        tilt: Tilt,
        placement: Placement,
        until_s: float,
        events: Sequence[Transition],
        marks: Sequence[Mark],
        cursor_s: float | None = None,
    ) -> None:
        full_deg, (width, height) = FULL_SCALE_DEG[placement], self.content_size
        self.entitle(f"Tilt 0-{full_deg:.0f}° over {SPAN_S:.0f} s   ▲ rise  ▼ sit-down  x failed  │ marker")
        if width < 2 or height < 2:
            return
        # Scrolling by whole columns keeps the picture steady, and halves the redraws.
        column_s = SPAN_S / width
        left_s = (until_s // column_s + 1) * column_s - SPAN_S
        time_s, angle_deg = tilt.degrees(left_s, left_s + SPAN_S)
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
        if cursor_s is not None:
            for row in rows:
                row[int((cursor_s - left_s) // column_s)] = "┃"
        self.show("\n".join("".join(row) for row in [*rows, lane]))


def _plotted(across: Floats, up: Floats, width: int, height: int) -> list[list[str]]:
    """Join points given as shares of the width and height. A gap in time stays a gap."""
    dots = np.zeros((height * 4, width * 2), dtype=bool)
    columns = np.floor(across * width * 2).astype(int).tolist()
    levels = np.round((1 - up.clip(0, 1)) * (height * 4 - 1)).astype(int).tolist()
    joined = (np.diff(across, prepend=-np.inf) * SPAN_S < BREAK_S).tolist()
    for index, (column, level) in enumerate(zip(columns, levels, strict=True)):
        if 0 <= column < width * 2:
            before = levels[index - 1] if joined[index] else level
            dots[min(before, level) : max(before, level) + 1, column] = True
    codes = (dots.reshape(height, 4, width, 2) * _DOT_BITS[:, None, :]).sum(axis=(1, 3))
    return [[chr(0x2800 + code) if code else " " for code in row] for row in codes.tolist()]
