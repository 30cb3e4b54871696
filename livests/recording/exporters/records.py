"""Tables of a recording's events, markers and results."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from livests.review import Review
from livests.wording import printable

_FORMULA_STARTS = ("=", "+", "-", "@")


def events(review: Review) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [
        {"placement": sensor.placement, **event.as_dict()}
        for sensor, found in zip(review.setup.sensors, review.events, strict=True)
        for event in found
    ]
    return sorted(rows, key=lambda row: row["start_s"])


def markers(review: Review) -> list[dict[str, Any]]:
    """All of them, also those undone or withdrawn."""
    return [{**mark.as_dict(), "in_force": mark in review.marks} for mark in review.all_marks]


def results(review: Review) -> list[dict[str, Any]]:
    setup = review.setup
    about = {"placement": setup.sensors[0].placement, "simulated": setup.simulated, **vars(setup.person)}
    return [
        {**about, **{k: v for k, v in result.as_dict().items() if k != "kind"}} for result in review.results
    ]


TABLES = {"events": events, "markers": markers, "results": results}


def as_csv(review: Review, table: str) -> str:
    """With a byte-order mark, without which Excel misreads every accent."""
    who = {"participant": review.setup.participant, "started": review.started.isoformat(timespec="seconds")}
    rows = [{**who, **dict(_flattened(row))} for row in TABLES[table](review)]
    return "\ufeff" + delimited(
        rows, list(dict.fromkeys([*who, *(name for row in rows for name in row)])), ",", ""
    )


def delimited(rows: Sequence[Mapping[str, Any]], columns: Sequence[str], delimiter: str, missing: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(name), missing) for name in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any, missing: str) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    if value is None or value == "":
        return missing
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else value
    text = printable(" ".join(value.split()))
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def _flattened(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            yield from _flattened(
                {str(number): item for number, item in enumerate(value, start=1)}, f"{prefix}{name}."
            )
        else:
            yield prefix + name, " | ".join(map(str, value)) if isinstance(value, list) else value
