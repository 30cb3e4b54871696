"""What is known about each program's export beyond the names of its columns."""

import re
from dataclasses import dataclass, replace

from livests.errors import InputError
from livests.recording.importers.cells import is_number, number
from livests.recording.importers.head import Head
from livests.recording.text import Source


@dataclass(frozen=True)
class Maker:
    name: str
    sign: str = ""
    """Matches the title and header, in lower case."""
    gravity_remedy: str = "Export the raw or total acceleration, which includes gravity."
    gyr_unit: str | None = None
    """The usual one, for when neither the header nor the movement tells."""
    columns: tuple[str, ...] = ()
    """For a table without a header."""


_AXES = ("acc x", "acc y", "acc z", "gyr x", "gyr y", "gyr z")

TABLE = Maker(
    "a table", gravity_remedy="Export the raw or total acceleration, or name its columns with --columns."
)
AXIVITY = Maker("an Axivity export (no header)", gyr_unit="deg/s")
MOVESENSE = Maker("a Movesense export", r"\ntimestamp,x,y,z,*$", gyr_unit="deg/s")
SENSOR_LOGGER = Maker(
    "a Sensor Logger export",
    r"seconds.elapsed",
    "Name Sensor Logger's zip or TotalAcceleration.csv, or put Gravity.csv beside this file.",
    "rad/s",
)
_ACTIGRAPH = Maker("an ActiGraph export", r"created by actigraph", gyr_unit="deg/s")
_MAKERS = (
    _ACTIGRAPH,
    SENSOR_LOGGER,
    MOVESENSE,
    Maker("a GENEActiv export", r"device type\W+geneactiv", columns=("time", "x (g)", "y (g)", "z (g)")),
    Maker(
        "a Movella DOT export",
        r"sample.?time.?fine",
        "Record in a mode that logs Acc_X, Acc_Y and Acc_Z, such as Rate Quantities or Custom Mode 5.",
        "deg/s",
    ),
    Maker("a MetaBase export", r"epoch \(ms\).*x-axis"),
    Maker("a Polar Sensor Logger export", r"sensor timestamp \[ns\]"),
    Maker("a WitMotion export", r"chip ?time|asx\(|角速度x"),
    Maker(
        "a phyphox export",
        r"time \(s\),(linear acceleration |acceleration |gyroscope )?x \(",
        "In phyphox, record 'Acceleration with g' and export that.",
    ),
)


def maker_of(head: Head) -> Maker:
    text = f"{head.title}\n{','.join(head.names)}".lower()
    if known := next((maker for maker in _MAKERS if re.search(maker.sign, text)), None):
        return known
    first = head.rows[0][0]
    dated = ":" in first or (is_number(first) and 1e9 < number(first) < 4e9)
    return AXIVITY if dated and not head.names and not head.title.strip() else TABLE


def with_names(source: Source, head: Head, maker: Maker) -> Head:
    """Name the columns of a table that has no header, by their number."""
    if maker.columns or head.names:
        return replace(head, names=maker.columns or head.names)
    width = max(len(row) - (not row[-1]) for row in head.rows[:3])
    if width not in (3, 4, 6, 7):
        raise InputError(
            f"{source} has {width} columns and no header. Say which hold time and x, y, z: --columns 1,2,3,4."
        )
    return replace(head, names=("time",) * (width % 3) + _AXES[: width - width % 3])


def stated_rate_hz(head: Head) -> float | None:
    found = re.search(
        r"(?:filter|date format \S+) at (\d+) hz|(?:sampl\w+|output|measurement)\W?(?:rate|frequency)"
        r"\W+(?:hz\W+(\d+(?:\.\d+)?)|(\d+(?:[.,]\d+)?)\W*hz)",
        head.title.lower(),
    )
    return (number(next(filter(None, found.groups()))) or None) if found else None


def holds_counts(head: Head, maker: Maker) -> bool:
    period = re.search(r"epoch period \S+\W+([\d:]+)", head.title.lower())
    return maker is _ACTIGRAPH and period is not None and bool(period[1].strip("0:"))
