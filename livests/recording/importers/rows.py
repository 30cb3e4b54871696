"""Parse the rows of a table in blocks: with Arrow, and line by line where a block is irregular."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow
import pyarrow.csv

from firmware_protocols.types import Floats
from livests.errors import InputError
from livests.recording.importers import cells
from livests.recording.importers.dates import Dates, is_stamp
from livests.recording.importers.head import Head
from livests.recording.importers.hints import Hints, Note
from livests.recording.importers.layout import Layout
from livests.recording.text import Progress, line_blocks

# Otherwise Arrow starts a thread and swaps the Ctrl-C handler for each block, however small.
pyarrow.enable_signal_handlers(False)

# A cut-off line, and a footer such as a total or "end of data".
_MAX_BAD_LAST_LINES = 3
_BARE_SEPARATORS = re.compile(rb'(?m)^[\t;,| "]+$')
_SUMMARY = re.compile(r"\W*(?:total|sum|mean|average)\b", re.IGNORECASE)


@dataclass(frozen=True)
class _Parsed:
    numbers: Floats
    texts: dict[int, list[bytes]]
    """Stamps and device names, by column."""


class RowReader:
    """Gives arrays of time and the layout's axes, in the file's units. Time is 0 where there is none."""

    def __init__(self, layout: Layout, head: Head, hints: Hints, note: Note) -> None:
        self._layout, self._head, self._note = layout, head, note
        self._time = time = layout.time
        self._numeric = [at for axes in layout.sensors.values() for at in axes.positions]
        self._stamp: list[int] = []
        if time and time.is_text:
            self._stamp = [at for at in (time.date_position, time.position) if at is not None]
        elif time:
            self._numeric.insert(0, time.position)
        self._textual = self._stamp + ([] if layout.device_position is None else [layout.device_position])
        self._needed = max(self._numeric + self._textual) + 1
        self._width = max(Counter(map(len, head.rows)).most_common(1)[0][0], self._needed)
        self._named = len(head.names) if head.names and not layout.maker.columns else self._width
        self._sample = [row for row in head.rows if len(row) >= self._needed]
        self._decimal = cells.decimal_mark([row[at] for row in self._sample for at in self._numeric])
        self._dates = Dates(str(layout.source), hints.date_order)
        self._device = _DeviceFilter(layout, hints.device)
        self._faults: list[str] = []
        self._check_thousands()

    def blocks(self, progress: Progress | None) -> Iterator[Floats]:
        lines_before, to_skip = 0, len(self._head.skipped)
        for block in line_blocks(self._layout.source, progress):
            if lines_before < to_skip:
                skipping = min(to_skip - lines_before, block.count(b"\n"))
                block, lines_before = block.split(b"\n", skipping)[-1], lines_before + skipping
            rows = self._quickly(block) if block.endswith(b"\n") and not self._faults else None
            rows = self._leniently(block, lines_before) if rows is None else rows
            # Several times as fast as bytes.count.
            lines_before += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            if len(rows):
                yield rows
        self._device.check_found()
        if self._faults and lines_before - to_skip <= len(self._faults):
            raise self._first_fault()
        if self._faults:
            self._note(f"{self._layout.source}: left out the end, from {self._faults[0]}.")

    def _check_thousands(self) -> None:
        for at in self._numeric:
            if cells.hides_thousands([row[at] for row in self._sample]):
                raise InputError(
                    f"{self._layout.source}: column {at + 1} seems to have thousands separators, which look "
                    "like decimal marks. Save the numbers without them."
                )

    def _quickly(self, block: bytes) -> Floats | None:
        """None if the block holds anything but regular rows."""
        if _SUMMARY.match(cells.decoded(block[-1000:].rstrip().rpartition(b"\n")[2])):
            return None
        delimiter = self._head.delimiter
        if delimiter == " ":
            block = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]+", b" ", block))
        types = {str(at): pyarrow.null() for at in range(self._named, self._width)}
        types |= {str(at): pyarrow.float64() for at in self._numeric}
        types |= {str(at): pyarrow.binary() for at in self._textual}
        decimal = self._decimal or ("," if delimiter != "," and b"," in block else ".")
        try:
            table = pyarrow.csv.read_csv(
                pyarrow.BufferReader(block),
                pyarrow.csv.ReadOptions(column_names=list(map(str, range(self._width))), use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=delimiter),
                pyarrow.csv.ConvertOptions(
                    include_columns=list(types), column_types=types, decimal_point=decimal
                ),
            )
        except pyarrow.ArrowInvalid:
            return None
        # An unclosed quotation mark swallows lines without an error.
        if not table.num_rows or (b'"' in block and table.num_rows != sum(map(bool, block.split(b"\n")))):
            return None
        numbers = np.column_stack([table[str(at)].to_numpy() for at in self._numeric])
        if table[str(self._numeric[0])].null_count and _BARE_SEPARATORS.search(block):
            return None
        return self._timed(_Parsed(numbers, {at: table[str(at)].to_pylist() for at in self._textual}))

    def _timed(self, parsed: _Parsed) -> Floats | None:
        """None if a row has no time, or one that cannot be read."""
        rows, texts = parsed.numbers, parsed.texts
        if self._layout.device_position is not None:
            kept = self._device.rows(texts[self._layout.device_position])
            rows, texts = rows[kept], {at: [texts[at][row] for row in kept] for at in self._stamp}
        if self._time is None or not len(rows):
            return np.column_stack([np.zeros(len(rows)), rows])
        if self._stamp:
            parts = [texts[at] for at in self._stamp]
            stamps = list(map(b" ".join, zip(*parts, strict=True))) if parts[1:] else parts[0]
            if (time_s := self._dates.seconds(stamps)) is None:
                return None
            rows = np.column_stack([time_s, rows])
        if self._time.once_a_packet:
            return None if np.isinf(rows[:, 0]).any() else rows
        return rows if np.isfinite(rows[:, 0]).all() else None

    def _leniently(self, block: bytes, lines_before: int) -> Floats:
        """Pass over blank rows, comments, repeated headers and a spoilt end; name any other fault."""
        numbers, texts = [], []
        lines = block.split(b"\n")
        for count, line in enumerate(map(cells.decoded, lines), start=1):
            if cells.is_blank(line) or line.lstrip("\ufeff") in self._head.skipped:
                continue
            row = cells.split(line, self._head.delimiter)
            try:
                values = self._numbers(row, unfinished=count == len(lines))
            except ValueError as error:
                self._faults.append(f"line {lines_before + count}: {error}")
                if len(self._faults) <= _MAX_BAD_LAST_LINES:
                    continue
            if self._faults:
                raise self._first_fault()
            numbers.append(values)
            texts.append([row[at].encode() for at in self._textual])
        columns = {at: [row[place] for row in texts] for place, at in enumerate(self._textual)}
        rows = self._timed(_Parsed(np.array(numbers).reshape(-1, len(self._numeric)), columns))
        if rows is None:
            raise InputError(f"{self._layout.source} has rows without a time. Mend or delete them.")
        return rows

    def _first_fault(self) -> InputError:
        return InputError(f"{self._layout.source}, {self._faults[0]}. Mend or delete that line.")

    def _numbers(self, row: list[str], *, unfinished: bool) -> list[float]:
        if len(row) < self._needed or any(row[self._named :]):
            commas = self._head.delimiter == "," and len(row) > 1.5 * self._named
            advice = " (decimal commas need semicolons between the values)" if commas else ""
            raise ValueError(f"it has {len(row)} values where the table has {self._named} columns{advice}")
        if _SUMMARY.fullmatch(row[0].rstrip(":")):
            raise ValueError("it sums up the others")
        if unfinished and self._is_cut(row):
            raise ValueError("it is cut off")
        values = [cells.number(row[at], self._decimal) for at in self._numeric]
        if self._time is None or (self._time.once_a_packet and not row[self._time.position]):
            return values
        if self._stamp and not is_stamp(stamp := " ".join(row[at] for at in self._stamp)):
            raise ValueError(f"{stamp[:40]!r} is not a time such as 2024-01-31 14:05:09.250")
        if not self._stamp and not math.isfinite(values[0]):
            raise ValueError("it has no time")
        return values

    def _is_cut(self, row: list[str]) -> bool:
        """Whether a last line without a line end stops inside a value that is needed."""
        last = len(row) - 1
        if last >= self._needed:
            return False
        fewest = min((cells.decimals(other[last]) for other in self._sample), default=0)
        return row[last] in ("", "-") or cells.decimals(row[last]) < fewest


class _DeviceFilter:
    """Rows of two devices, read as one, would look like violent movement."""

    def __init__(self, layout: Layout, wanted: str | None) -> None:
        self._source, self._wanted = layout.source, wanted
        self._seen: dict[bytes, str] = {}

    def rows(self, devices: list[bytes]) -> list[int]:
        self._seen |= {raw: cells.decoded(raw).strip() for raw in dict.fromkeys(devices)}
        if self._wanted is None and len(set(self._seen.values()) - {""}) > 1:
            raise InputError(f"{self._source} holds several devices: {self._names()}. Choose with --device.")
        kept = {raw for raw, name in self._seen.items() if self._wanted in (None, name)}
        return [row for row, raw in enumerate(devices) if raw in kept]

    def check_found(self) -> None:
        if self._seen and self._wanted not in (None, *self._seen.values()):
            raise InputError(f"{self._source} has no device {self._wanted!r}. Choose from {self._names()}.")

    def _names(self) -> str:
        return ", ".join(repr(name[:60]) for name in sorted(set(self._seen.values()))[:8])
