"""`livests home events`."""

import math
from datetime import date
from typing import Any

import click

from livests.cli.home.options import db_option, ids_option, range_options
from livests.cli.options import json_option
from livests.cli.output import inform, say, say_json
from livests.wording import KIND_NAMES


@click.command("events", short_help="List the stored rises, sit-downs and test results.")
@db_option
@ids_option
@range_options
@json_option
def command(db: str, ids: tuple[str, ...], first: date | None, last: date | None, as_json: bool) -> None:
    """List the stored rises, sit-downs and remote test results. Times are UTC.

    \b
    Example: livests home events --db sqlite:///homes.db --id home-017 --json
    """
    from livests.home.store import Store
    from livests.home.summary.days import day_span_s
    from livests.home.summary.reading import zone_of

    if first and last and first > last:
        raise click.UsageError("--from is after --to.")
    count = 0
    with Store(db) as store:
        for home in [store.home(gateway) for gateway in dict.fromkeys(ids)] or store.homes():
            from_s = day_span_s(first, zone_of(home))[0] if first else -math.inf
            until_s = day_span_s(last, zone_of(home))[1] if last else math.inf
            for fields in store.events(home.gateway, from_s, until_s):
                count += 1
                say_json(fields) if as_json else say(_in_words(fields))
    if not count:
        inform("No events are stored" + (" for those days." if first or last else "."))


def _in_words(fields: dict[str, Any]) -> str:
    if "assessment" in fields and "valid" in fields:
        time_s = fields.get("time_s")
        outcome = f"{fields.get('repetitions')} stands" + (
            f" in {time_s:.2f} s" if isinstance(time_s, float) else ""
        )
        what = f"{fields['assessment']} test: {outcome}{'' if fields['valid'] else ', NOT VALID'}"
    else:
        velocity = fields.get("mean_angular_velocity_dps")
        name = KIND_NAMES.get(fields["kind"], fields["kind"])
        what = f"{name:<12}{fields['end_s'] - fields['start_s']:5.2f} s"
        what += (f"  {velocity:.0f} °/s" if velocity else "") + (
            "  in a test" if fields.get("in_test") else ""
        )
    doubt = "  (time is a guess)" if fields["clock"] == "guessed" else ""
    return f"{fields['gateway']}  {fields['time']}  {what}{doubt}"
