"""Options that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

# Spelled out, not imported, so that --help need not load numpy. A test keeps them equal to the registries.
FAMILY = click.Choice(["movesense", "polar-h10", "polar-verity", "movella-dot", "witmotion", "metawear"])
ASSESSMENT = click.Choice(["5xsts", "30s", "1min", "tug", "sppb", "seat-heights", "free"])
FAULTS = click.Choice(["none", "jitter", "lossy", "dropouts"])
PLACEMENT = click.Choice(["lumbar", "thigh"])
PATH = click.Path(path_type=Path, readable=False)  # our own checks name the remedy, and exit with 1


class Positive(click.ParamType[float]):
    """A finite number above zero, or a word that stands for infinity."""

    name = "number"

    def __init__(self, endless: str | None = None) -> None:
        self._endless = endless

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if value == self._endless:
            return math.inf
        try:
            number = float(str(value).replace(",", "."))
        except ValueError:
            number = math.nan
        if not 0 < number < math.inf:
            self.fail(
                f"{value!r} is not a number above 0" + (f" or '{self._endless}'." if self._endless else ".")
            )
        return number


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON Lines and nothing else.")
start_option = click.option(
    "--start", type=click.Choice(["sitting", "standing"]), help="The first posture, if known."
)
folder_option = click.option(
    "--folder", type=PATH, help="Where the recordings are, if not in the usual place."
)
settings_option = click.option(
    "--settings", "settings_file", type=PATH, metavar="FILE", help="Keys, countdown and sound, in TOML."
)


def sensor_options(function: F) -> F:
    """Which sensors, worn where, at what settings."""
    options = [
        click.option(
            "--sensor",
            "names",
            multiple=True,
            metavar="NAME",
            help="Its name, part of that, its address, or sim:FAMILY. Twice for lumbar and thigh.",
        ),
        click.option(
            "--placement", "placements", multiple=True, type=PLACEMENT, help="One for each --sensor."
        ),
        click.option("--rate", "rate_hz", type=Positive(), metavar="HZ", help="Sample rate."),
        click.option("--acc-range", "acc_range_g", type=Positive(), metavar="G", help="Accelerometer range."),
        click.option("--gyr-range", "gyr_range_dps", type=Positive(), metavar="DPS", help="Gyroscope range."),
    ]
    for option in reversed(options):
        function = option(function)
    return function


def check_pairs(names: tuple[str, ...], placements: tuple[str, ...], *, required: bool) -> None:
    """Unless `required`, the screen asks for what is missing of a single sensor."""
    if len(names) > 2 or len(set(placements)) < len(placements):
        raise click.UsageError("Use at most two sensors, one lumbar and one thigh.")
    if not all(name.strip() for name in names):
        raise click.UsageError("--sensor is empty. 'livests scan' lists the names.")
    if required and not names:
        raise click.UsageError("Name a sensor with --sensor. 'livests scan' lists them.")
    if (required or max(len(names), len(placements)) > 1) and len(names) != len(placements):
        raise click.UsageError("Give one --placement (lumbar or thigh) for each --sensor.")
