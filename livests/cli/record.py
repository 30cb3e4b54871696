"""`livests record`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from livests.cli.options import PATH, Positive, check_pairs, json_option, sensor_options, start_option

if TYPE_CHECKING:
    from livests.detection import Mode, Placement, Posture


@click.command("record")
@sensor_options
@click.option("--out", type=PATH, required=True, help="The recording to create.")
@click.option("--seconds", type=Positive(), help="Stop after this much signal. By default, at Ctrl-C.")
@click.option("--participant", default="", metavar="ID")
@click.option(
    "--mode", type=click.Choice(["test", "home"]), default="test", help="Chair tests or daily life."
)
@start_option
@json_option
def command(
    names: tuple[str, ...],
    placements: tuple["Placement", ...],
    rate_hz: float | None,
    acc_range_g: float | None,
    gyr_range_dps: float | None,
    out: Path,
    seconds: float | None,
    participant: str,
    mode: "Mode",
    start: "Posture | None",
    as_json: bool,
) -> None:
    """Record a sensor's stream without a test, and print rises as they happen.

    \b
    Example: livests record --sensor Movesense --placement thigh --out walk.livests
    """
    check_pairs(names, placements, required=True)
    from firmware_protocols.types import Request
    from livests.cli.headless import record
    from livests.cli.running import run
    from livests.entries import Setup, WornSensor

    setup = Setup(tuple(map(WornSensor, names, placements)), participant, mode=mode, start=start)
    run(record(setup, Request(rate_hz, acc_range_g, gyr_range_dps), out, seconds, as_json=as_json))
