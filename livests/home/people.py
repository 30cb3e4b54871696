"""What the care team knows about the person behind a pseudonym."""

from dataclasses import dataclass
from datetime import date
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

from livests.errors import InputError

Sex = Literal["female", "male"]


@dataclass(frozen=True)
class Person:
    """It stays in the collector's database, and never travels in a message."""

    birth_year: int | None = None
    sex: Sex | None = None
    zone: str | None = None
    """Overrides the gateway's own time zone."""
    capacity_dps: float | None = None
    """The median thigh velocity in a five-rise test at the clinic."""
    capacity_date: date | None = None
    baseline_from: date | None = None
    """Where the baseline begins. By default, with the first data."""


def zone_named(name: str | None) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        return None


def checked_zone(name: str) -> str:
    """The zone's proper name, in whatever case it was typed."""
    wanted = name.strip().replace(" ", "_").casefold()
    for known in available_timezones():
        if known.casefold() == wanted:
            return known
    raise InputError(f"'{name}' is no time zone. Use a name such as Europe/Helsinki or America/Chicago.")
