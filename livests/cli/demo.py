"""`livests demo`."""

from pathlib import Path

import click

from livests.cli.options import ASSESSMENT, FAULTS, PATH, settings_option

_PERSON = {"age_years": 78, "sex": "female", "height_m": 1.68, "mass_kg": 66.0, "seat_height_m": 0.45}


@click.command("demo")
@click.option("--assessment", type=ASSESSMENT, default="5xsts", show_default=True)
@click.option("--profile", type=click.Choice(["young", "older", "frail"]), default="older", show_default=True)
@click.option(
    "--faults", type=FAULTS, default="jitter", show_default=True, help="What the radio does to the packets."
)
@click.option("--out", type=PATH, help="The recording to create. By default, one in your data folder.")
@settings_option
def command(assessment: str, profile: str, faults: str, out: Path | None, settings_file: Path | None) -> None:
    """Try a test on a simulated person with a virtual sensor. Enter leads through it.

    \b
    Example: livests demo --profile frail
    """
    from firmware_protocols.types import Request
    from livests.acquisition.timing import SystemClock
    from livests.cli.running import require_terminal, run
    from livests.cli.screens import clinic_app, show
    from livests.cli.simulation import Room
    from livests.settings import load_settings
    from simulators.sensors.registry import VIRTUAL_SENSORS

    async def work() -> None:
        room = Room(list(VIRTUAL_SENSORS), SystemClock(), profile, faults)
        settings = load_settings(settings_file)
        app = await clinic_app(
            settings,
            room.radio,
            room,
            Request(),
            out,
            assessment=assessment,
            participant="demo",
            details=_PERSON,
        )
        require_terminal()
        await show(app)

    run(work())
