"""Decide which columns of a table hold the time and the sensors."""

import re
from dataclasses import dataclass, field, replace

from livests.detection.events import Placement
from livests.errors import InputError
from livests.recording.importers import cells, makers
from livests.recording.importers.columns import ACC_MS2, GYR_DPS, Column, Kind, column_named
from livests.recording.importers.dates import is_stamp
from livests.recording.importers.head import Head, read_head
from livests.recording.importers.hints import Hints
from livests.recording.text import Source

_KINDS: tuple[Kind, ...] = ("acc", "free", "gravity", "gyr")
# The sensor's own clock beats the phone's. Sensor Logger's seconds_elapsed is shared by its files and
# survives a spreadsheet, whereas MetaBase's elapsed starts anew in each file of a pair.
_BEST_TIMES = ("^time s$", "sensor|sample", "seconds elapsed", "epoch", "^(?!.*(?:elapsed|chip))", "")
_NAMED_FILES: dict[str, Kind | None] = {
    "gyr": "gyr",
    "linear": "free",
    r"(?<!with.)gravity": "gravity",
    r"magnet|magn?(?![a-z])|orientation|compass": None,
}


@dataclass(frozen=True)
class Axes:
    positions: tuple[int, ...]
    unit: str | None


@dataclass(frozen=True)
class Time:
    position: int
    name: str
    unit: str | None = None
    is_text: bool = False
    date_position: int | None = None
    once_a_packet: bool = False


@dataclass(frozen=True)
class Layout:
    source: Source
    maker: makers.Maker
    sensors: dict[Kind, Axes]
    time: Time | None
    head: Head | None = field(repr=False)
    """None for a file that is not a table."""
    rate_hz: float | None = None
    """As the file states it."""
    device_position: int | None = None
    placement: Placement | None = None

    def only(self, *kinds: Kind) -> "Layout":
        return replace(self, sensors={kind: self.sensors[kind] for kind in kinds if kind in self.sensors})


def table_layout(source: Source, hints: Hints) -> Layout:
    head = read_head(source, tuple(name.casefold() for name in hints.columns if not name.isdecimal()))
    maker = makers.maker_of(head)
    if makers.holds_counts(head, maker):
        raise _counts(source)
    return layout_under(
        source, head if hints.columns else makers.with_names(source, head, maker), maker, hints
    )


def layout_under(source: Source, head: Head, maker: makers.Maker, hints: Hints) -> Layout:
    columns = [column_named(name) for name in head.names]
    if hints.columns:
        sensors, time = _as_told(source, head, hints.columns)
    else:
        columns = [
            _bare_axis(column, source, maker) if column.role == "axis" else column for column in columns
        ]
        kinds = [kind for kind in _KINDS if kind != "gyr" or not hints.no_gyroscope]
        sensors = {kind: axes for kind in kinds if (axes := _axes(source, columns, kind, hints.placement))}
        time = None
    if not sensors:
        raise _no_sensor(source, columns)
    taken = [at for axes in sensors.values() for at in axes.positions] + ([time.position] if time else [])
    columns = [Column(column.name, "axis") if at in taken else column for at, column in enumerate(columns)]
    device = next((at for at, column in enumerate(columns) if column.role == "device"), None)
    time = time or _best_time(head, columns)
    return Layout(source, maker, sensors, time, head, makers.stated_rate_hz(head), device)


def _bare_axis(column: Column, source: Source, maker: makers.Maker) -> Column:
    """Plain x, y and z are told by their unit and by the name of their file."""
    name = source.name.lower()
    said = [kind for word, kind in _NAMED_FILES.items() if re.search(word, name)]
    if column.unit in GYR_DPS:
        return replace(column, role="gyr")
    if maker is makers.SENSOR_LOGGER and re.match(r"accelerometer(?!.?uncal)", name):
        return replace(column, role="free")
    if not said or (said[0] in ("gyr", None) and (column.unit in ACC_MS2 or "acc" in name)):
        return replace(column, role="acc")
    return replace(column, role=said[0] or "other")


def _axes(source: Source, columns: list[Column], kind: Kind, placement: str | None) -> Axes | None:
    found = {at: column for at, column in enumerate(columns) if column.role == kind}
    found = {at: column for at, column in found.items() if not column.by_unit} or found
    found = {at: column for at, column in found.items() if placement in column.words} or found
    if not found or (len(found) != 3 and kind in ("free", "gravity")):
        return None
    for axis in "xyz":
        names = [repr(column.name) for column in found.values() if column.axis == axis]
        if len(names) != 1:
            example = next(iter(found.values())).name
            fault = f"more than one {axis} column ({', '.join(names[:4])})"
            raise InputError(
                f"{source} has {fault if names else f'no {axis} column to go with {example!r}'}. "
                "Name the columns to read with --columns TIME,X,Y,Z."
            )
    return _with_unit(source, columns, sorted(found, key=lambda at: found[at].axis or ""), kind)


def _with_unit(source: Source, columns: list[Column], positions: list[int], kind: Kind) -> Axes:
    units = {columns[at].unit or "" for at in positions if at < len(columns)}
    units &= set(GYR_DPS if kind == "gyr" else ACC_MS2)
    if len(units) > 1:
        raise InputError(f"{source} has axes in {' and '.join(sorted(units))}. Give all three in one unit.")
    return Axes(tuple(positions), units.pop() if units else None)


def _as_told(source: Source, head: Head, told: tuple[str, ...]) -> tuple[dict[Kind, Axes], Time | None]:
    positions = [_position(source, head, name) for name in told]
    if len(positions) not in (3, 4, 6, 7) or len(set(positions)) < len(positions):
        raise InputError(f"{source}: --columns needs 3, 4, 6 or 7 different columns, such as TIME,X,Y,Z.")
    columns = [column_named(name) for name in head.names]
    time = _time_at(head, columns, positions.pop(0)) if len(positions) % 3 else None
    sensors: dict[Kind, Axes] = {"acc": _with_unit(source, columns, positions[:3], "acc")}
    if positions[3:]:
        sensors["gyr"] = _with_unit(source, columns, positions[3:], "gyr")
    return sensors, time


def _position(source: Source, head: Head, name: str) -> int:
    names = [known.casefold() for known in head.names]
    width = max(map(len, head.rows))
    if name.isdecimal() and 1 <= int(name) <= width:
        return int(name) - 1
    if names.count(name.casefold()) == 1:
        return names.index(name.casefold())
    raise InputError(
        f"{source} has no single column {name!r}. Give --columns numbers from 1 to {width}"
        + (f", or names from {_listed(head.names)}." if names else ".")
    )


def _best_time(head: Head, columns: list[Column]) -> Time | None:
    def merit(at: int) -> tuple[float, bool, int]:
        stamps = [stamp for stamp in _cells(head, at) if stamp]
        name = " ".join([*columns[at].words, columns[at].unit or "?"])
        rank = next(rank for rank, pattern in enumerate(_BEST_TIMES) if re.search(pattern, name))
        # A column that a spreadsheet has rounded, or that a device never set, hardly changes.
        changing = min(len(set(stamps)) / len(stamps), 0.5) if stamps else -1
        return round(changing, 1), not columns[at].by_unit, -rank

    found = [at for at, column in enumerate(columns) if column.role == "time"]
    spare = (at for at, column in enumerate(columns) if column.role in ("date", "other"))
    found = found or [at for at in spare if any(map(is_stamp, _cells(head, at)[:3]))]
    if not found:
        return None
    return _time_at(head, columns, max(found, key=merit) if len(found) > 1 else found[0])


def _time_at(head: Head, columns: list[Column], at: int) -> Time:
    column = columns[at] if at < len(columns) else Column(f"column {at + 1}", "time")
    stamps = _cells(head, at)
    written = [stamp for stamp in stamps if stamp.lower() not in cells.MISSING]
    is_text = any(":" in stamp for stamp in written[:3])
    dates = [
        place
        for place, other in enumerate(columns)
        if other.role == "date" and is_text and is_stamp(" ".join([*_cells(head, place)[:1], written[0]]))
    ]
    # Two samples a packet leave half of the rows without a stamp; a few empty cells are a fault.
    once_a_packet = len(stamps) > 4 and len(written) < 0.6 * len(stamps)
    unit = "s" if is_text else column.unit if column.role == "time" else None
    return Time(at, column.name, unit, is_text, dates[0] if dates else None, once_a_packet)


def _cells(head: Head, at: int) -> list[str]:
    return [row[at] for row in head.rows if at < len(row)]


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(repr(name[:30]) for name in names[:12]) + (" and more" if names[12:] else "")


def _counts(source: Source) -> InputError:
    return InputError(
        f"{source} holds activity counts, which sum up seconds of movement, not raw acceleration. "
        "Export the raw data (in ActiLife: the RAW CSV of the .gt3x file)."
    )


def _no_sensor(source: Source, columns: list[Column]) -> InputError:
    if any(column.role == "counts" for column in columns):
        return _counts(source)
    return InputError(
        f"{source} has no acceleration among its columns {_listed(tuple(c.name for c in columns))}. "
        "Name the accelerometer's file, or its columns with --columns TIME,X,Y,Z."
    )
