"""Options that the home commands share."""

import functools
from collections.abc import Callable
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import click

from livests.cli.options import PATH, F

if TYPE_CHECKING:
    from livests.home.store import Home

MAX_DAYS = 731
_WEEK = timedelta(7)


class Day(click.ParamType[date]):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            day = date.fromisoformat(str(value).strip())
        except ValueError:
            day = date.min
        if not 2000 <= day.year < 3000:
            self.fail(f"{value!r} is not a date such as 2026-03-29.")
        return day


db_option = click.option(
    "--db",
    required=True,
    envvar="LIVESTS_DB",
    metavar="URL",
    help="sqlite:///FILE or postgresql://USER@HOST/NAME.",
)
ids_option = click.option("--id", "ids", multiple=True, metavar="ID", help="Only this home. May be repeated.")

_ACCESS: dict[str, dict[str, Any]] = {
    "username": {"metavar": "NAME", "help": "For the broker. The password comes from LIVESTS_MQTT_PASSWORD."},
    "password-file": {"type": PATH, "metavar": "FILE", "help": "Take the password from this file instead."},
    "ca-file": {
        "type": PATH,
        "metavar": "FILE",
        "help": "The authority that signed the broker's certificate.",
    },
    "cert-file": {"type": PATH, "metavar": "FILE", "help": "A client certificate."},
    "key-file": {"type": PATH, "metavar": "FILE", "help": "Its key."},
    "allow-plain": {"is_flag": True, "default": None, "help": "Allow mqtt:// beyond this computer."},
}


def access_options(*, required: bool) -> Callable[[F], F]:
    """Add the options that make up an `Access`."""
    broker = click.option(
        "--broker",
        required=required,
        envvar="LIVESTS_BROKER",
        metavar="URL",
        help="mqtts://HOST:PORT or mqtt://HOST:PORT.",
    )

    def add(function: F) -> F:
        for name, settings in reversed(_ACCESS.items()):
            function = click.option(f"--{name}", **settings)(function)
        return broker(function)

    return add


def broker_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add those options, and pass them to the command as one argument, `broker`."""

    @access_options(required=True)
    @functools.wraps(function)
    def with_broker(**arguments: Any) -> None:
        from livests.home.broker import Access, broker_from

        given = {name: arguments.pop(name) for name in ("broker", *(n.replace("-", "_") for n in _ACCESS))}
        function(broker=broker_from(Access(**given)), **arguments)

    return with_broker


def range_options(function: F) -> F:
    first = click.option("--from", "first", type=Day(), help="The first day, in the person's time zone.")
    last = click.option("--to", "last", type=Day(), help="The last day.")
    return first(last(function))


def chosen_range(home: "Home", first: date | None, last: date | None, now_s: float) -> tuple[date, date]:
    """By default, today and the week before."""
    from livests.home.summary.reading import local_date

    last = last or local_date(home, now_s)
    first = first or last - _WEEK
    if not 0 <= (last - first).days < MAX_DAYS:
        raise click.UsageError(f"{first} to {last} is no range of 1 to {MAX_DAYS} days. Mend --from or --to.")
    return first, last
