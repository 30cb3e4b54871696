"""Dates and times of day as seconds.

Stamps that differ only in their digits share a shape. Each shape is matched once, and its digits are
then read for all rows together.
"""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from firmware_protocols.types import Floats
from livests.errors import InputError

DAY_S = 86_400.0
_STAMP = re.compile(
    rb" *(?:(?P<date>(?:[A-Za-z]{3,9},? )?\w{1,9}[-/. ]+\w{1,9}[-/., ]+\d{1,4})\.?[Tt_, ]+)?"
    rb"(?:(?P<hour>\d{1,2}):)??(?P<minute>\d{1,2}):(?P<second>\d{1,2})"
    rb"(?:[.,](?P<fraction>\d{1,12})|(?(hour):(?P<milli>\d{1,3})|(?!)))?"
    rb" *(?P<half>[AaPp][Mm])? *(?P<zone>Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone_h>\d\d):?(?P<zone_m>\d\d)?)? *"
)
_MAX_STAMP_BYTES = 64
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_UNIX_DAY = date(1970, 1, 1).toordinal()
_ZERO = ord("0")

_Text = NDArray[np.uint8]
"""A row of characters for each stamp."""


def is_stamp(cell: str) -> bool:
    return ":" in cell and len(cell) <= _MAX_STAMP_BYTES and _STAMP.fullmatch(cell.encode()) is not None


class Dates:
    """Reads one column. Day-first and month-first both stay open until it matters which is right."""

    def __init__(self, file: str, order: str | None) -> None:
        self._file = file
        self._orders = [order] if order else ["dmy", "mdy"]
        self._last: tuple[bytes, int] | None = None

    def seconds(self, stamps: Sequence[bytes]) -> Floats | None:
        """Since 1970, or since midnight if there is no date. None if any stamp is not a time."""
        if max(map(len, stamps)) > _MAX_STAMP_BYTES:
            return None
        strings = np.array(stamps, dtype="S")
        text = strings.view(np.uint8).reshape(len(strings), -1)
        shapes = np.where(text - _ZERO < 10, np.uint8(_ZERO), text).view(strings.dtype).ravel()
        seconds, dates = np.full(len(text), np.nan), np.zeros_like(strings)
        for shape in shapes[:1] if (shapes == shapes[0]).all() else np.unique(shapes):
            if not shape.strip():
                continue
            if not (match := _STAMP.fullmatch(shape)):
                return None
            rows = shapes == shape
            seconds[rows] = _since_midnight_s(text[rows], match)
            if match["date"]:
                part = text[rows, slice(*match.span("date"))]
                dates[rows] = np.ascontiguousarray(part).view(f"S{part.shape[1]}").ravel()
        starts = np.flatnonzero(np.append(True, dates[1:] != dates[:-1]))
        days = [self._day(bytes(written)) if written else 0 for written in dates[starts]]
        return np.asarray(seconds + DAY_S * np.repeat(days, np.diff(starts, append=len(dates))))

    def _day(self, written: bytes) -> int:
        self._orders = [order for order in self._orders if _day_number(written, order) is not None]
        if not self._orders:
            raise InputError(
                f"{self._file}: {written.decode()!r} is no date, or not in the order of the others. "
                "Write dates as 2024-01-31, or correct --date-order."
            )
        days = {order: _day_number(written, order) or 0 for order in self._orders}
        if self._last is None:
            self._last = written, days[self._orders[0]]
            return self._last[1]
        before, day = self._last
        steps = {order: days[order] - (_day_number(before, order) or 0) for order in days}
        if len(set(steps.values())) > 1:
            self._orders = [order for order in steps if steps[order] == 1]
            if not self._orders:
                raise InputError(
                    f"{self._file} goes from {before.decode()} to {written.decode()}, which may be day first "
                    "or month first. Add --date-order dmy or mdy."
                )
        self._last = written, day + steps[self._orders[0]]
        return self._last[1]


def _since_midnight_s(text: _Text, match: re.Match[bytes]) -> Floats:
    def digits(group: str) -> Floats:
        start, end = match.span(group)
        value = np.zeros(len(text))
        for at in range(start, end):
            value = value * 10 + (text[:, at] - _ZERO)
        return value

    hour, minute, second = digits("hour"), digits("minute"), digits("second")
    if match["date"] and not match["hour"]:  # after a date, 10:30 is hours and minutes
        hour, minute, second = minute, second, hour
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == b"pm" else 0)
    ahead_min = (digits("zone_h") * 60 + digits("zone_m")) * (-1 if match["sign"] == b"-" else 1)
    # After a colon come whole milliseconds, which WitMotion does not pad.
    part_s = digits("fraction") / 10.0 ** len(match["fraction"] or b"") + digits("milli") / 1000
    return np.asarray(hour * 3600 + (minute - ahead_min) * 60 + second + part_s)


def _day_number(written: bytes, order: str) -> int | None:
    parts = re.findall(r"\d+|[a-z]+", written.decode().lower())[-3:]
    named = [part for part in parts if part[:3] in _MONTHS]
    try:
        if len(parts[0]) == 4 and parts[0].isdigit():
            year, month, day = parts
        elif parts[0] in named or (order == "mdy" and not named):
            month, day, year = parts
        else:
            day, month, year = parts
        month_number = _MONTHS.index(month[:3]) + 1 if named else int(month)
        return (
            date(int(year) + (2000 if len(year) <= 2 else 0), month_number, int(day)).toordinal() - _UNIX_DAY
        )
    except (ValueError, OverflowError):
        return None
