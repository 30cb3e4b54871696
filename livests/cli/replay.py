"""`livests replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from livests.cli.detail_options import detail_options
from livests.cli.import_options import import_options
from livests.cli.options import (
    ASSESSMENT,
    FAMILY,
    FAULTS,
    PATH,
    PLACEMENT,
    Positive,
    json_option,
    settings_option,
    start_option,
)
from livests.errors import LivestsError

if TYPE_CHECKING:
    from livests.cli.playback import Playback
    from livests.detection import Mode, Placement, Posture
    from livests.recording.importers import Hints


@click.command("replay")
@click.argument("file")
@click.option("--as", "family", type=FAMILY, help="The virtual sensor. For a table, movesense by default.")
@click.option("--placement", type=PLACEMENT, help="Where the sensor was worn. A recording knows.")
@click.option("--assessment", type=ASSESSMENT, help="Score it as this test. A recording knows its own.")
@click.option("--mode", type=click.Choice(["test", "home"]), help="Chair tests (the default) or daily life.")
@start_option
@click.option("--speed", type=Positive("max"), default="1", metavar="X|max", help="Times real time.")
@click.option("--faults", type=FAULTS, default="none", help="What the radio does to the packets.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Another draw of the faults.")
@click.option("--out", type=PATH, help="Save the replay as a new recording.")
@click.option("--headless", is_flag=True, help="Print events and the result instead of showing the screen.")
@json_option
@settings_option
@import_options
@detail_options
def command(
    file: str,
    family: str | None,
    placement: "Placement | None",
    assessment: str | None,
    mode: "Mode | None",
    start: "Posture | None",
    speed: float,
    faults: str,
    seed: int,
    out: Path | None,
    headless: bool,
    as_json: bool,
    settings_file: Path | None,
    hints: "Hints",
    details: dict[str, Any],
) -> None:
    """Play a recording or a table through the live pipeline.

    A table goes through a virtual sensor and bleak. A recording gives its own
    packets again, and so exactly its own result, unless another family or faults
    are asked for. The outcome is the same at every speed.

    \b
    Example: livests replay stands.csv --placement lumbar --assessment 5xsts
    """
    from livests.cli.playback import prepare
    from livests.cli.running import has_terminal, run

    playback = prepare(
        Path(file), family, placement, assessment, mode, speed, faults, seed, hints, details, start
    )
    if headless or as_json or not has_terminal():
        if not run(_print(file, playback, out, as_json)):
            raise LivestsError("The replay was interrupted before the end of the file.")
    else:
        run(_show(playback, out, settings_file))


async def _print(file: str, playback: "Playback", out: Path | None, as_json: bool) -> None:
    from livests.cli.printing import close_and_report, print_events_of
    from livests.session import Session

    session = Session(playback.setup, playback.clock, out)
    try:
        print_events_of(session, file, as_json=as_json)
        await playback.feed(session)
    except BaseException:
        session.close()  # part of a file gives no result
        raise
    close_and_report(session, as_json=as_json)


async def _show(playback: "Playback", out: Path | None, settings_file: Path | None) -> None:
    from livests.cli.screens import show
    from livests.session import Session
    from livests.settings import load_settings
    from livests.ui.app import ReplayApp

    settings = load_settings(settings_file)
    await show(ReplayApp(settings, Session(playback.setup, playback.clock, out), playback.feed))
