"""`livests home gateway`."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from livests.cli.home.options import access_options
from livests.cli.import_options import import_options
from livests.cli.options import FAMILY, PATH, PLACEMENT, Positive
from livests.errors import LivestsError

if TYPE_CHECKING:
    from livests.recording.importers import Hints

_NEEDED = ("broker", "id", "placement", "data_dir")


def _moment(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        if 2000 <= (moment := datetime.fromisoformat(text)).year < 2900:
            return moment.timestamp()
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not a time such as 2026-03-29T08:00+02:00.")


@click.command("gateway", short_help="Follow one person, unattended, in their home.")
@click.option(
    "--config", "config_file", type=PATH, metavar="FILE", help="Settings in TOML. Options win over it."
)
@access_options(required=False)
@click.option("--id", metavar="ID", help="The home's pseudonym: letters, digits, - and _.")
@click.option("--placement", type=PLACEMENT, help="Where the sensor is worn.")
@click.option("--data-dir", type=PATH, metavar="DIR", help="For the outbox and the raw files.")
@click.option("--sensor", metavar="NAME", help="Its address, its name, or sim:FAMILY.")
@click.option("--replay", type=PATH, metavar="FILE", help="Play a recording or a table instead.")
@click.option("--speed", type=Positive("max"), metavar="X|max", help="Of the replay; by default real time.")
@click.option("--as", "family", type=FAMILY, help="The replay's virtual sensor.")
@click.option(
    "--replay-start",
    callback=_moment,
    metavar="TIME",
    help="When the file began. By default, so as to end now.",
)
@click.option("--quota-mb", type=Positive(), metavar="MB", help="For the raw files; by default 4000.")
@click.option("--zone", metavar="NAME", help="The person's time zone; by default this computer's.")
@click.option("--home-assistant", is_flag=True, default=None, help="Announce the gateway to Home Assistant.")
@import_options
def command(
    config_file: Path | None,
    replay: Path | None,
    speed: float | None,
    family: str | None,
    replay_start: float | None,
    hints: "Hints",
    **options: Any,
) -> None:
    """Follow one person, unattended, and send rises, minutes and status to the broker.

    Everything waits in an outbox until a collector confirms it. On --replay the gateway
    then exits, and started again it carries on where it stopped.

    \b
    Example: livests home gateway --broker mqtt://localhost --id home-017 \\
                 --placement thigh --data-dir home-017 --sensor sim:movesense
    """
    if config_file is None and (missing := [name for name in _NEEDED if options[name] is None]):
        raise click.UsageError(f"Give --{missing[0].replace('_', '-')}, or a --config file.")
    if replay and options["sensor"]:
        raise click.UsageError("Give --sensor or --replay, not both.")
    if not replay and (speed or family or replay_start):
        raise click.UsageError("--speed, --as and --replay-start go with --replay.")
    from livests.cli.home.feeds import live, replayed
    from livests.cli.home.logs import log_to_stderr
    from livests.cli.running import run
    from livests.home.broker import broker_from
    from livests.home.config import load_config

    if not replay:  # these two import options mean the same for a sensor
        options |= {"rate_hz": hints.rate_hz, "gyroscope": False if hints.no_gyroscope else None}
    config = load_config(config_file, options)
    if not (replay or config.sensor):
        raise click.UsageError("Give --sensor or --replay. 'livests scan' lists the sensors.")
    broker = broker_from(config, config.id)
    log_to_stderr()
    if replay is None:
        run(live(config, broker))
    elif not run(replayed(config, broker, replay, family, speed or 1.0, replay_start, hints)):
        raise LivestsError("The replay was interrupted. Run the same command to carry on.")
