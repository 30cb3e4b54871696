"""`livests scan`."""

import click

from livests.cli.options import Positive, json_option
from livests.cli.output import say, say_json
from livests.errors import LivestsError


@click.command("scan")
@click.option("--seconds", type=Positive(), default=5.0, show_default=True, help="How long to listen.")
@json_option
def command(seconds: float, as_json: bool) -> None:
    """List the supported sensors in range, nearest first.

    \b
    Example: livests scan --seconds 10
    """
    from livests.cli.running import run

    run(_scan(seconds, as_json))


async def _scan(seconds: float, as_json: bool) -> None:
    from livests.acquisition.radio import NO_SENSOR_ADVICE, Radio

    sensors = await Radio().scan(seconds)
    if not sensors:
        raise LivestsError(f"Bluetooth works, but no supported sensor was found. {NO_SENSOR_ADVICE}")
    for found in sensors:
        if as_json:
            say_json(
                {
                    "name": found.name,
                    "family": found.family.name,
                    "address": found.address,
                    "rssi_dbm": found.rssi_dbm,
                }
            )
        else:
            say(f"{found.name:<26} {found.family.name:<13} {found.address}  {found.rssi_dbm} dBm")
