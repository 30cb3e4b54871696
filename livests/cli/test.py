"""`livests test`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from livests.cli.detail_options import detail_options
from livests.cli.options import ASSESSMENT, PATH, check_pairs, sensor_options, settings_option

if TYPE_CHECKING:
    from livests.detection import Placement


@click.command("test")
@click.argument("assessment", type=ASSESSMENT)
@sensor_options
@click.option("--participant", metavar="ID", help="A code, rather than a name.")
@click.option("--out", type=PATH, help="The recording to create. By default, one in your data folder.")
@settings_option
@detail_options
def command(
    assessment: str,
    names: tuple[str, ...],
    placements: tuple["Placement", ...],
    rate_hz: float | None,
    acc_range_g: float | None,
    gyr_range_dps: float | None,
    participant: str | None,
    out: Path | None,
    settings_file: Path | None,
    details: dict[str, Any],
) -> None:
    """Run and record a test with a person. The screen asks for what is not given here.

    \b
    Example: livests test 5xsts --sensor Movesense --placement lumbar --participant P07
    """
    check_pairs(names, placements, required=False)
    from firmware_protocols.types import Request
    from livests.cli.running import require_terminal, run
    from livests.cli.screens import clinic_app, show
    from livests.cli.simulation import radio_for
    from livests.settings import load_settings

    async def work() -> None:
        radio, wanted, room = radio_for(names)
        app = await clinic_app(
            load_settings(settings_file),
            radio,
            room,
            Request(rate_hz, acc_range_g, gyr_range_dps),
            out,
            assessment=assessment,
            names=wanted,
            placements=placements,
            participant=participant,
            details=details,
        )
        require_terminal()
        await show(app)

    run(work())
