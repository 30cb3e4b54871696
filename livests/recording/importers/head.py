"""Find the title lines, the header and the first rows of a table."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from livests.errors import InputError
from livests.recording.importers.cells import DELIMITERS, decoded, is_blank, is_sample, split
from livests.recording.importers.columns import column_named, unit_named
from livests.recording.text import Source, line_blocks

MAX_TITLE_LINES = 200
MAX_COLUMNS = 1000
_ROWS = 40
_COMMENT_MARKS = "#%/ "
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_HEAD_BLOCK_BYTES = 1 << 14
# Between a header and its first row there may be units, a rule or an explanation.
_LINES_UNDER_HEADER = 12


@dataclass(frozen=True)
class Head:
    title: str
    names: tuple[str, ...]
    """Empty if the table has no header."""
    delimiter: str
    skipped: tuple[str, ...]
    """Every line before the first row."""
    rows: list[list[str]]


def first_lines(source: Source) -> list[str]:
    lines: list[bytes] = []
    for block in line_blocks(source, block_bytes=_HEAD_BLOCK_BYTES):
        if not lines and len(_CONTROL.findall(block[:1024].rstrip(b"\x00"))) > 16:
            raise InputError(
                f"{source} is a binary file, and no livests recording. "
                "Export it as CSV with the program that made it."
            )
        lines += block.removesuffix(b"\n").split(b"\n")
        if len(lines) >= MAX_TITLE_LINES + _ROWS:
            break
    lines = lines[: MAX_TITLE_LINES + _ROWS]
    text = b"\n".join(lines)
    return text.decode().split("\n") if text.isascii() else [decoded(line) for line in lines]


def read_head(source: Source, wanted: tuple[str, ...] = ()) -> Head:
    """`wanted` are names by which the user knows the header."""
    lines = first_lines(source)
    if all(map(is_blank, lines)):
        raise InputError(f"{source} is empty. Record or export it again.")
    head = _under_known_names(source, lines, wanted) or _by_numbers(lines)
    if head is None:
        raise InputError(
            f"{source} is neither a livests recording nor a table of samples that starts in its first "
            f"{MAX_TITLE_LINES} lines. Export it as CSV with columns such as time_s,acc_x_g,acc_y_g,acc_z_g."
        )
    return head


def head_at(lines: list[str], start: int, delimiter: str, names: list[str], title_lines: int) -> Head:
    rows = [split(line, delimiter) for line in lines[start : start + _ROWS] if not is_blank(line)]
    return Head("\n".join(lines[:title_lines]), tuple(names), delimiter, tuple(lines[:start]), rows)


def _under_known_names(source: Source, lines: list[str], wanted: tuple[str, ...]) -> Head | None:
    for at, line in enumerate(lines[:MAX_TITLE_LINES]):
        if not (found := _header(line, wanted)):
            continue
        delimiter, names = found
        below = list(itertools.islice(_filled(lines, at + 1), _LINES_UNDER_HEADER))
        if not below and len(lines) <= MAX_TITLE_LINES:
            raise InputError(f"{source} has a header but no samples. Record or export it again.")
        later = filter(None, (_header(lines[under], wanted) for under in below))
        if any(_known(other, wanted) > _known(names, wanted) for _, other in later):
            continue  # this was a title that speaks of x, y and z
        for start in below:
            if between := _row_delimiter(lines[start], delimiter, len(names)):
                above = split(lines[at - 1], delimiter) if at else []
                return head_at(lines, start, between, _with_groups(names, above), at)
            names = _with_units(names, split(lines[start], delimiter))
    return None


def _row_delimiter(line: str, of_header: str, width: int) -> str | None:
    """None if the line is not a row. Scripts often write their header with another delimiter."""
    cells = split(line, of_header)
    if is_sample(cells) or sum(bool(re.match(r"\W?\d", cell)) for cell in cells) > max(len(cells) / 2, 1):
        return of_header
    rows = {delimiter: split(line, delimiter) for delimiter in DELIMITERS}
    return next((delimiter for delimiter, row in rows.items() if len(row) == width and is_sample(row)), None)


def _filled(lines: list[str], start: int) -> Iterator[int]:
    return (at for at in range(start, len(lines)) if not is_blank(lines[at]))


def _header(line: str, wanted: tuple[str, ...]) -> tuple[str, list[str]] | None:
    if not wanted and not re.search("[xyXY]", line):
        return None
    line = re.sub(r"(?<=[,;])\t+", " ", line)
    if not re.search(r"[\t;,|]", line):
        line = re.sub(r" +(?=[(\[])", "", line)  # a unit is no column of its own
    for delimiter in DELIMITERS:
        if not 2 <= line.count(delimiter) <= (MAX_COLUMNS if delimiter != " " else len(line)):
            continue
        names = split(line.lstrip(_COMMENT_MARKS), delimiter)[:MAX_COLUMNS]
        if _known(names, wanted) >= 2:
            return delimiter, names
    return None


def _known(names: list[str], wanted: tuple[str, ...]) -> int:
    columns = map(column_named, names)
    return sum(bool(c.name.casefold() in wanted or c.axis or c.role == "counts") for c in columns)


def _with_units(names: list[str], cells: list[str]) -> list[str]:
    units = [unit_named(cell) for cell in cells] + [None] * len(names)
    return [
        f"{name} ({unit})" if unit and not column_named(name).unit else name
        for name, unit in zip(names, units, strict=False)
    ]


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """Bare axes take their sensor from a row above, where a merged cell spans the three."""
    if len(above) < 2:
        return names
    group, joined = "", []
    for name, cell in zip(names, above + [""] * len(names), strict=False):
        group = cell or group
        named = f"{group} {name}"
        bare = column_named(name).role == "axis" and column_named(named).role != "other"
        joined.append(named.strip() if bare else name)
    return joined


def _by_numbers(lines: list[str]) -> Head | None:
    """The table starts at the first of several like rows. The line above may hold unknown names."""
    filled = list(_filled(lines, 0))
    for place, start in enumerate(filled[:MAX_TITLE_LINES]):
        for delimiter in DELIMITERS:
            rows = [split(lines[at], delimiter) for at in filled[place : place + 3]]
            if start < MAX_TITLE_LINES and all(is_sample(row) and len(row) == len(rows[0]) for row in rows):
                above = next((line for line in reversed(lines[:start]) if line.strip()), "")
                return head_at(lines, start, delimiter, _names(above, delimiter, rows[0]), start)
    return None


def _names(line: str, delimiter: str, row: list[str]) -> list[str]:
    """Nothing, if the line is too short to be the header of such a row."""
    for between in delimiter + DELIMITERS.strip(" "):
        names = split(line.lstrip(_COMMENT_MARKS), between)
        if sum(map(bool, names)) >= max(3, sum(map(bool, row)) - 1):
            return names
    return []
