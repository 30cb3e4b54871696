"""`livests home summary`."""

import math
import time
from dataclasses import asdict
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from livests.cli.home.options import chosen_range, db_option, ids_option, range_options
from livests.cli.options import json_option
from livests.cli.output import inform, say, say_json

if TYPE_CHECKING:
    from livests.home.store import SetAside, Store
    from livests.home.summary import Summary


@click.command("summary", short_help="Show each person's days, figures and alerts.")
@db_option
@ids_option
@range_options
@json_option
def command(db: str, ids: tuple[str, ...], first: date | None, last: date | None, as_json: bool) -> None:
    """Show each person's days, the figures of the period beside the norms, and alerts.

    By default the period is today and the week before; at most, two years.

    \b
    Example: livests home summary --db sqlite:///homes.db --from 2026-03-01
    """
    from livests.home.store import Store
    from livests.home.summary import Diary
    from livests.home.summary.wording import DAY_LEGEND

    now_s = time.time()
    with Store(db) as store:
        homes = [store.home(gateway) for gateway in dict.fromkeys(ids)] or store.homes()
        for home in homes:
            summary = Diary(store).summary(home, *chosen_range(home, first, last, now_s), now_s)
            _print_json(summary) if as_json else _print_words(summary)
            _point_to_data(store, summary)
        for item in store.set_aside():
            if not ids or item.gateway in ids:
                _print_set_aside(item, as_json=as_json)
    if not homes:
        inform("No home has reported yet.")
    elif not as_json:
        say(DAY_LEGEND)


def _print_words(summary: "Summary") -> None:
    from livests.home.summary.wording import day_table, period_lines, person_line

    doubts = [
        f"{day.date}: {'; '.join(day.remarks)}."
        for day in summary.days
        if set(day.remarks) - {"no data", "not over yet"}
    ]
    lines = [
        *(f"! {alert.text}" for alert in summary.alerts),
        *day_table(summary.days),
        *doubts,
        *([f"Over {summary.period.valid_days} valid days:"] if summary.period.placement else []),
        *period_lines(summary.period),
    ]
    for line in [person_line(summary), *(f"  {line}" for line in lines), ""]:
        say(line)


def _print_json(summary: "Summary") -> None:
    whose = {"gateway": summary.home.gateway}
    for day in summary.days:
        fields = {name: value for name, value in asdict(day).items() if name != "detail"}
        say_json({"kind": "day", **whose, "zone": summary.zone, **_plain(fields)})
    span = {"first": summary.days[0].date, "last": summary.days[-1].date}
    say_json({"kind": "period", **whose, **_plain(span | asdict(summary.period))})
    for alert in summary.alerts:
        say_json({"kind": "alert", **whose, "alert": alert.kind, "text": alert.text})


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, float):
        return round(value, 4)
    return value.isoformat() if isinstance(value, date) else value


def _point_to_data(store: "Store", summary: "Summary") -> None:
    from livests.home.summary.reading import local_date

    if not any(day.covered_s for day in summary.days):
        home = summary.home
        if (newest_s := store.nearest_minute_s(home.gateway, -math.inf, math.inf, last=True)) is not None:
            inform(f"{home.gateway} has no data in those days. Try --to {local_date(home, newest_s)}.")


def _print_set_aside(item: "SetAside", *, as_json: bool) -> None:
    from livests.home.messages import iso

    if as_json:
        fields = {"reason": item.reason, "count": item.total, "time": iso(item.last_s), "detail": item.detail}
        say_json({"kind": "set_aside", "gateway": item.gateway or None, **fields})
    else:
        last = f"{iso(item.last_s)} on {item.topic}"
        say(f"Set aside as {item.reason}: {item.total}. The last came at {last}: {item.detail}.")
