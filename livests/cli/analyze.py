"""`livests analyze`."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from livests.cli.import_options import import_options
from livests.cli.options import PLACEMENT, json_option, start_option
from livests.cli.output import complain, inform, progress_line, say
from livests.errors import InputError

if TYPE_CHECKING:
    from livests.detection import Mode, Placement, Posture, Transition
    from livests.recording.importers import Hints


@click.command("analyze")
@click.argument("files", nargs=-1, required=True)
@click.option("--placement", type=PLACEMENT, help="Where the sensor was worn. A recording knows.")
@click.option("--mode", type=click.Choice(["test", "home"]), help="Chair tests (the default) or daily life.")
@start_option
@json_option
@import_options
def command(
    files: tuple[str, ...],
    placement: "Placement | None",
    mode: "Mode | None",
    start: "Posture | None",
    as_json: bool,
    hints: "Hints",
) -> None:
    """List the rises and sit-downs in recordings, tables and other programs' exports.

    A zip, a folder, or an accelerometer's file with its gyroscope's is one
    recording. A file that cannot be read does not stop the others.

    \b
    Example: livests analyze monday.csv.gz --placement thigh --mode home
    """
    from livests.offline import detect
    from livests.recording.importers import recordings_among

    recordings = recordings_among([Path(file) for file in files])
    if hints.gyroscope and len(recordings) > 1:
        raise click.UsageError("--gyroscope belongs to one file. Name only that one.")
    failed = False
    for file in files:
        if (path := Path(file)) not in recordings:
            continue
        paired = replace(hints, gyroscope=hints.gyroscope or recordings[path])
        try:
            with progress_line(file) as progress:
                _report(file, detect(path, placement, mode, start, progress, inform, paired), as_json)
        except InputError as error:
            complain(str(error) if str(path) in str(error) else f"{file}: {error}")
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
