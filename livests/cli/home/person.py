"""`livests home person`."""

from dataclasses import asdict, replace
from datetime import date
from pathlib import Path
from typing import Any

import click

from livests.cli.home.options import Day, db_option
from livests.cli.options import PATH, Positive
from livests.cli.output import inform, say
from livests.errors import InputError

_CAPACITY_DPS = (10.0, 230.0)  # nobody in Löppönen 2022 passed 4 rad/s
_FORGETS = {
    "age": ("birth_year",),
    "sex": ("sex",),
    "zone": ("zone",),
    "capacity": ("capacity_dps", "capacity_date"),
    "baseline": ("baseline_from",),
}


@click.command("person", short_help="Enter a person's age, sex, time zone and clinic test.")
@click.argument("gateway", metavar="ID")
@db_option
@click.option(
    "--age", type=click.IntRange(18, 120), help="In this calendar year; it then advances by itself."
)
@click.option("--sex", metavar="f|m", help="For the norms.")
@click.option("--zone", metavar="NAME", help="Such as Europe/Helsinki. By default, the gateway's own.")
@click.option("--clinic-test", type=PATH, metavar="FILE", help="A 5xsts recording with a thigh sensor.")
@click.option("--capacity", type=Positive(), metavar="DEG/S", help="That test's thigh capacity, typed in.")
@click.option("--baseline-from", type=Day(), help="Begin a new baseline, such as after an operation.")
@click.option("--forget", multiple=True, type=click.Choice(list(_FORGETS)), help="Remove an entry.")
def command(
    gateway: str,
    db: str,
    age: int | None,
    sex: str | None,
    zone: str | None,
    clinic_test: Path | None,
    capacity: float | None,
    baseline_from: date | None,
    forget: tuple[str, ...],
) -> None:
    """Enter what norms and reserve need about the person in a home, and show it.

    It stays in the database and is never sent over MQTT.

    \b
    Example: livests home person home-017 --db sqlite:///homes.db --age 81 --sex f
    """
    if clinic_test and capacity:
        raise click.UsageError("Give --clinic-test or --capacity, not both.")
    if capacity and not _CAPACITY_DPS[0] <= capacity <= _CAPACITY_DPS[1]:
        raise click.UsageError("--capacity must be from {:.0f} to {:.0f} deg/s.".format(*_CAPACITY_DPS))
    from livests.details import parse_sex
    from livests.home.messages import pseudonym
    from livests.home.people import Person, checked_zone
    from livests.home.store import Store

    given: dict[str, Any] = {
        "birth_year": age and date.today().year - age,
        "sex": sex and parse_sex(sex),
        "zone": zone and checked_zone(zone),
        "baseline_from": baseline_from,
    }
    changes: dict[str, Any] = {name: None for what in forget for name in _FORGETS[what]}
    changes |= {name: value for name, value in given.items() if value}
    if clinic_test or capacity:
        found = _capacity_of(clinic_test) if clinic_test else (capacity, None)
        changes["capacity_dps"], changes["capacity_date"] = found
    pseudonym(gateway)
    with Store(db, create=bool(changes)) as store:
        known = next(iter(store.homes([gateway])), None)
        person = (
            replace(known.person if known else Person(), **changes) if changes else store.home(gateway).person
        )
        if changes:
            store.describe(gateway, person)
    if known is None:
        inform(f"{gateway} has not reported yet. It shows as offline until it does.")
    for name, value in asdict(person).items():
        say(f"{name:<15}{'-' if value is None else value}")


def _capacity_of(path: Path) -> tuple[float, date]:
    """The best valid trial's."""
    from livests.assessments.trial import Result
    from livests.offline import outputs
    from livests.pipeline import Pipeline
    from livests.recording.reader import Recording

    with Recording(path) as recording:
        played = outputs(Pipeline(recording.setup), recording.entries())
        trials = {output.trial: output for output in played if isinstance(output, Result)}
    valid = [result for result in trials.values() if result.valid and result.assessment == "5xsts"]
    found = [capacity for result in valid if (capacity := result.figures.get("capacity_dps"))]
    if not found:
        raise InputError(
            f"{path} holds no valid five-rise test with a thigh sensor. "
            "Record one with: livests test 5xsts --placement thigh"
        )
    return round(max(found), 1), recording.started.date()
