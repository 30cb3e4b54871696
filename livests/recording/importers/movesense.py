"""The JSON of Movesense Showcase, read a packet at a time because the file may be one long line."""

import json
import math
import re
from collections.abc import Iterator

import numpy as np

from firmware_protocols.types import Floats
from livests.errors import InputError
from livests.recording.importers.columns import Kind
from livests.recording.importers.hints import Note
from livests.recording.importers.layout import Axes, Layout, Time
from livests.recording.importers.makers import MOVESENSE
from livests.recording.text import MAX_LINE_BYTES, Progress, Source, text_chunks

_ARRAYS: dict[Kind, str] = {"acc": "ArrayAcc", "gyr": "ArrayGyro"}
# An object whose values are plain or flat lists: a packet, or one of its samples.
_FLAT_OBJECT = re.compile(rb"\{(?:[^{}\[\]]++|\[[^\[\]]*+\])*+\}")


def json_layout(source: Source) -> Layout:
    start = next(text_chunks(source, block_bytes=MAX_LINE_BYTES), b"")
    sensors = {kind: Axes((), None) for kind, key in _ARRAYS.items() if f'"{key}"'.encode() in start}
    if not sensors:
        raise InputError(f"{source} is JSON, but not Movesense's. Export the samples as CSV.")
    return Layout(source, MOVESENSE, sensors, Time(0, "Timestamp", once_a_packet=True), None)


def json_rows(layout: Layout, progress: Progress | None, note: Note) -> Iterator[Floats]:
    """As a table would give them, with a time for the first sample of each packet."""
    keys = [_ARRAYS[kind] for kind in layout.sensors]
    rest = b""
    for chunk in text_chunks(layout.source, progress):
        text, end = rest + chunk, 0
        rows: list[list[float]] = []
        for found in _FLAT_OBJECT.finditer(text):
            if b'"Array' in found[0]:
                rows += _packet(layout.source, found[0], keys)
                end = found.end()
        rest = text[end:]
        if len(rest) > MAX_LINE_BYTES:
            raise _damaged(layout.source)
        if rows:
            yield np.array(rows)
    if b'"Array' in rest:
        note(f"{layout.source}: left out the last packet, which is cut off.")


def _packet(source: Source, text: bytes, keys: list[str]) -> list[list[float]]:
    try:
        packet = json.loads(text)
        if keys[0] not in packet:
            return []
        rows = [
            [math.nan, *(float(vector[axis]) for vector in vectors for axis in "xyz")]
            for vectors in zip(*(packet[key] for key in keys), strict=True)
        ]
        if rows:
            rows[0][0] = int(packet["Timestamp"])
    except (ValueError, KeyError, TypeError, OverflowError):
        raise _damaged(source) from None
    return rows


def _damaged(source: Source) -> InputError:
    return InputError(f"{source} has a packet without its Timestamp or its x, y and z. Export it as CSV.")
