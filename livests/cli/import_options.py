"""The options of commands that read other programs' files."""

import csv
import functools
from collections.abc import Callable
from typing import Any

import click

from livests.cli.options import PATH, Positive

# Spelled out, not imported, so that --help need not load numpy. A test keeps them equal to the importer's.
TIME_UNIT = click.Choice(["s", "ms", "us", "ns", "min", "days"], case_sensitive=False)
ACC_UNIT = click.Choice(["g", "m/s2", "mg"], case_sensitive=False)
GYR_UNIT = click.Choice(["deg/s", "rad/s", "mdeg/s"], case_sensitive=False)

_PREFIX = "hint_"


def _columns(context: click.Context, option: click.Parameter, value: str | None) -> tuple[str, ...]:
    if value is None:
        return ()
    names = tuple(name.strip() for name in next(csv.reader([value.replace("\n", " ")]), []))
    if len(names) not in (3, 4, 6, 7) or not all(names):
        raise click.BadParameter("give 3, 4, 6 or 7 columns with commas between, such as t,ax,ay,az.")
    return names


def _option(flag: str, field: str, **settings: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(flag, _PREFIX + field, **settings)


_OPTIONS = (
    _option(
        "--rate", "rate_hz", type=Positive(), metavar="HZ", help="A table's rate, in place of its times."
    ),
    _option("--time-unit", "time_unit", type=TIME_UNIT, help="Of a table's time column."),
    _option("--acc-unit", "acc_unit", type=ACC_UNIT, help="Of a table's acceleration."),
    _option("--gyr-unit", "gyr_unit", type=GYR_UNIT, help="Of a table's rotation."),
    _option(
        "--columns",
        "columns",
        callback=_columns,
        metavar="[T,]X,Y,Z[,X,Y,Z]",
        help="Time, acceleration and rotation, by name or by number from 1.",
    ),
    _option(
        "--date-order", "date_order", type=click.Choice(["dmy", "mdy"]), help="Of dates like 01/02/2024."
    ),
    _option("--device", "device", metavar="NAME", help="Whose rows, in a table of several devices."),
    _option("--gyroscope", "gyroscope", type=PATH, metavar="FILE", help="The other file of a pair."),
    _option("--no-gyroscope", "no_gyroscope", is_flag=True, help="Read a table's acceleration only."),
)


def import_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass them to the command as one argument, `hints`."""

    @functools.wraps(function)
    def with_hints(**arguments: Any) -> None:
        from livests.recording.importers import Hints

        ours = [name for name in arguments if name.startswith(_PREFIX)]
        hints = Hints(**{name.removeprefix(_PREFIX): arguments.pop(name) for name in ours})
        if hints.gyroscope and hints.no_gyroscope:
            raise click.UsageError("Give --gyroscope or --no-gyroscope, not both.")
        function(hints=hints, **arguments)

    command: Callable[..., None] = with_hints
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
