"""Read the plain table of samples, in blocks."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv

from firmware_protocols.types import G_MS2, Floats
from livests.errors import InputError
from livests.recording.importers.hints import Hints
from livests.recording.text import Progress, line_blocks
from livests.samples import Samples

COLUMNS = ("time_s", "acc_x_g", "acc_y_g", "acc_z_g", "gyr_x_dps", "gyr_y_dps", "gyr_z_dps")
MAX_TITLE_LINES = 200
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
# A worn sensor reads 1 g most of the time; running raises the median to about 1.5 g.
_PLAUSIBLE_MEDIAN_G = (0.5, 2.5)

Note = Callable[[str], None]
"""Is told what was assumed or left out."""


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    width: int
    positions: tuple[int, ...]
    """Where each of COLUMNS stands: four of them, or all seven."""


def read_table(
    path: Path, progress: Progress | None = None, note: Note | None = None, hints: Hints | None = None
) -> Iterator[Samples]:
    """The samples of a table, with times counted from the first."""
    first_s: float | None = None
    last_s, repeated = -math.inf, 0
    for rows in _rows(path, progress):
        if first_s is None:
            first_s = float(rows[0, 0])
            _check_gravity(path, rows)
        steps = np.diff(rows[:, 0], prepend=last_s)
        if (steps < 0).any():
            raise InputError(
                f"{path}: time goes backwards at time_s {rows[np.argmax(steps < 0), 0]:g}. "
                "Sort the rows by time, or put each recording in its own file."
            )
        last_s = float(rows[-1, 0])
        if not steps.all():
            repeated += int((steps == 0).sum())
            rows = rows[steps > 0]
        if len(rows):
            yield Samples(
                rows[:, 0] - first_s, rows[:, 1:4] * G_MS2, rows[:, 4:] if rows.shape[1] > 4 else None
            )
    if first_s is None:
        raise InputError(f"{path} has a header but no samples. Record or export it again.")
    if repeated and note:
        note(f"{path}: left out {repeated} rows that repeat the time of the row before.")


def _check_gravity(path: Path, rows: Floats) -> None:
    magnitudes = np.linalg.norm(rows[:, 1:4], axis=1)
    magnitudes = magnitudes[np.isfinite(magnitudes)]
    median_g = float(np.median(magnitudes)) if len(magnitudes) else 1.0
    if not _PLAUSIBLE_MEDIAN_G[0] <= median_g <= _PLAUSIBLE_MEDIAN_G[1]:
        raise InputError(
            f"{path}: the acceleration is typically {median_g:.3g} g, where a worn sensor reads 1 g. "
            "Give it in g, with gravity included."
        )


def _rows(path: Path, progress: Progress | None) -> Iterator[Floats]:
    """Non-empty arrays whose columns are in the order of COLUMNS."""
    layout: _Layout | None = None
    lines_before = 0
    for block in line_blocks(path, progress):
        if layout is None:
            layout, lines_before, block = _find_header(path, block)
        rows = _parse_quickly(block, layout) if block.endswith(b"\n") else None
        if rows is None:
            rows = _parse_leniently(path, block, layout, lines_before)
        lines_before += block.count(b"\n")
        if len(rows):
            yield rows
    if layout is None:
        raise InputError(f"{path} is empty. Record or export it again.")


def _find_header(path: Path, block: bytes) -> tuple[_Layout, int, bytes]:
    """The layout, the number of lines up to and with the header, and the lines after it."""
    lines = block.split(b"\n", MAX_TITLE_LINES)
    for number, line in enumerate(lines[:MAX_TITLE_LINES], start=1):
        for delimiter in ",;\t|":
            names = [_column_name(cell) for cell in line.decode(errors="replace").split(delimiter)]
            if COLUMNS[0] in names and any(name in names for name in COLUMNS[1:]):
                return _layout(path, names, delimiter), number, b"\n".join(lines[number:])
    raise InputError(
        f"{path} is neither a livests recording nor a table of samples. "
        f"A table needs the columns {','.join(COLUMNS[:4])}."
    )


def _column_name(cell: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", cell.lower()).strip("_")


def _layout(path: Path, names: list[str], delimiter: str) -> _Layout:
    wanted = COLUMNS if any(name in names for name in COLUMNS[4:]) else COLUMNS[:4]
    for name in wanted:
        if names.count(name) != 1:
            fault = "more than one column" if name in names else "no column"
            raise InputError(f"{path} has {fault} {name}. It needs one each of {','.join(wanted)}.")
    return _Layout(delimiter, len(names), tuple(names.index(name) for name in wanted))


def _parse_quickly(block: bytes, layout: _Layout) -> Floats | None:
    """None if the block holds anything but regular rows of numbers."""
    used = [str(position) for position in layout.positions]
    decimal_comma = layout.delimiter != "," and b"," in block
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=list(map(str, range(layout.width))), use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter),
            pyarrow.csv.ConvertOptions(
                include_columns=used,
                column_types=dict.fromkeys(used, pyarrow.float64()),
                decimal_point="," if decimal_comma else ".",
            ),
        )
    except pyarrow.ArrowInvalid:
        return None
    rows: Floats = np.column_stack([table[name].to_numpy() for name in used])
    return rows if np.isfinite(rows[:, 0]).all() else None


def _parse_leniently(path: Path, block: bytes, layout: _Layout, lines_before: int) -> Floats:
    """Pass over blank rows, comments, repeated headers and a cut-off last line; name any other fault."""
    rows = []
    may_be_cut = block.count(b"\n") + 1
    reader = csv.reader(io.StringIO(block.decode(errors="replace")), delimiter=layout.delimiter)
    try:
        for cells in reader:
            try:
                if not _holds_no_sample(cells):
                    rows.append(_numbers(cells, layout))
            except ValueError as error:
                if reader.line_num != may_be_cut:
                    raise InputError(
                        f"{path}, line {lines_before + reader.line_num}: {error}. Mend or delete that line."
                    ) from None
    except csv.Error:
        raise InputError(f"{path} has an unclosed quotation mark. Export it again as plain CSV.") from None
    return np.array(rows, dtype=float).reshape(-1, len(layout.positions))


def _holds_no_sample(cells: list[str]) -> bool:
    text = "".join(cells).strip("\x00\x1a \t\u00a0")
    return (
        not text
        or text.startswith("#")
        or ("time" in text.lower() and COLUMNS[0] in map(_column_name, cells))
    )


def _numbers(cells: list[str], layout: _Layout) -> list[float]:
    if len(cells) <= max(layout.positions) or "".join(cells[layout.width :]).strip():
        raise ValueError(f"it has {len(cells)} values where the header has {layout.width}")
    values = [_number(cells[position]) for position in layout.positions]
    if not math.isfinite(values[0]):
        raise ValueError("it has no time")
    return values


def _number(cell: str) -> float:
    text = cell.strip().strip("\"'").replace("\u2212", "-").replace(",", ".")
    try:
        return math.nan if text.lower() in _MISSING else float(text)
    except ValueError:
        raise ValueError(f"{cell[:20]!r} is not a number") from None
