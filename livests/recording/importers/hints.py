"""What the user says about a file, in place of what would be worked out from it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from livests.detection.events import Placement

Note = Callable[[str], None]
"""Is told what was assumed or left out."""


def unheard(_: str) -> None:
    """The `Note` of a caller that does not listen."""


@dataclass(frozen=True)
class Hints:
    """The import options of the command line. Units are spelled as there."""

    rate_hz: float | None = None
    """Take the rows as evenly spaced at this rate, whatever a time column says."""
    time_unit: str | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    columns: tuple[str, ...] = ()
    """Names, or numbers from 1: time (optional), three of acceleration, three of rotation (optional)."""
    date_order: str | None = None
    device: str | None = None
    """Whose rows to take from a table that holds several devices."""
    gyroscope: Path | None = None
    """The other file of a pair."""
    no_gyroscope: bool = False
    placement: Placement | None = None
    """Which sensor to take from a file that names several by placement."""
