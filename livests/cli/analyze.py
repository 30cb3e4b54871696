"""`livests analyze`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from livests.cli.options import PLACEMENT, json_option
from livests.cli.output import complain, inform, progress_line, say
from livests.errors import InputError

if TYPE_CHECKING:
    from livests.detection import Mode, Placement, Posture, Transition


@click.command("analyze")
@click.argument("files", nargs=-1, required=True)
@click.option("--placement", type=PLACEMENT, help="Where the sensor was worn. A recording knows.")
@click.option("--mode", type=click.Choice(["test", "home"]), help="Chair tests (the default) or daily life.")
@click.option("--start", type=click.Choice(["sitting", "standing"]), help="The first posture, if known.")
@json_option
def command(
    files: tuple[str, ...],
    placement: "Placement | None",
    mode: "Mode | None",
    start: "Posture | None",
    as_json: bool,
) -> None:
    """List the rises and sit-downs in recordings and tables.

    A file that cannot be read does not stop the others.

    \b
    Example: livests analyze monday.csv.gz --placement thigh --mode home
    """
    from livests.offline import detect

    failed = False
    for file in files:
        try:
            with progress_line(file) as progress:
                _report(file, detect(Path(file), placement, mode, start, progress, inform), as_json)
        except InputError as error:
            complain(str(error) if str(Path(file)) in str(error) else f"{file}: {error}")
            failed = True
    if failed:
        sys.exit(1)


def _report(file: str, events: Iterator["Transition"], as_json: bool) -> None:
    from livests.cli.printing import print_event

    rises = 0
    for event in events:
        print_event(file, event, as_json=as_json)
        rises += event.kind == "sit_to_stand"
    if not as_json:
        say(f"{file}: {rises} {'rise' if rises == 1 else 'rises'}")
