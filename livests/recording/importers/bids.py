"""Motion-BIDS, where a table's header and rate stand in files beside it."""

import json
import math
import re
from dataclasses import replace
from typing import get_args

from livests.detection.events import Placement
from livests.errors import InputError
from livests.recording.importers.cells import is_blank, split
from livests.recording.importers.head import first_lines, head_at
from livests.recording.importers.hints import Hints
from livests.recording.importers.layout import Layout, layout_under
from livests.recording.importers.makers import Maker
from livests.recording.text import MAX_LINE_BYTES, Source, text_chunks

MOTION_FILE = re.compile(r"(sub-.*tracksys-.*)_motion\.tsv(?:\.gz)?")
_BIDS = Maker("Motion-BIDS")
_QUANTITIES = {"ACCEL": "acc", "GYRO": "gyr"}


def bids_layout(source: Source, stem: str, hints: Hints) -> Layout:
    channels = _channels(source, source.beside(f"{stem}_channels.tsv"))
    lines = first_lines(source)
    head = head_at(lines, 0, "\t", [_name(channel) for channel in channels], 0)
    if not head.rows or len(head.rows[0]) != len(channels):
        raise InputError(f"{source} lacks the {len(channels)} columns of its _channels.tsv. Export it again.")
    layout = layout_under(source, head, _BIDS, hints)
    first = next(iter(layout.sensors.values())).positions[0]
    rate_hz = None if layout.time else _rate_hz(source.beside(f"{stem}_motion.json"))
    return replace(layout, rate_hz=rate_hz, placement=_placement(channels[first]))


def _channels(motion: Source, source: Source) -> list[dict[str, str]]:
    try:
        rows = [split(line, "\t") for line in first_lines(source) if not is_blank(line)]
    except (InputError, KeyError):
        raise InputError(f"{motion} needs {source.name} beside it. Copy the whole data set.") from None
    return [dict(zip(map(str.lower, rows[0]), row, strict=False)) for row in rows[1:]]


def _placement(channel: dict[str, str]) -> Placement | None:
    said = [channel.get(key, "").lower() for key in ("placement", "tracked_point")]
    return next((known for known in get_args(Placement) if known in said), None)


def _name(channel: dict[str, str]) -> str:
    """The channel as the header of an ordinary table would name it."""
    kind, unit = channel.get("type", "").upper(), channel.get("units", "")
    if kind == "LATENCY":
        return f"time ({unit})"
    if kind not in _QUANTITIES:
        return kind
    point = _placement(channel) or re.sub(r"[\W_]", "", channel.get("tracked_point", "").lower())
    return f"{_QUANTITIES[kind]} {channel.get('component', '')} {point} ({unit})"


def _rate_hz(source: Source) -> float | None:
    try:
        fields = json.loads(next(text_chunks(source, block_bytes=MAX_LINE_BYTES), b""))
        rates = [fields.get(key) for key in ("SamplingFrequencyEffective", "SamplingFrequency")]
    except (ValueError, KeyError, AttributeError, RecursionError):
        return None  # the user is then asked for the rate
    return next((rate for rate in rates if isinstance(rate, int | float) and 0 < rate < math.inf), None)
