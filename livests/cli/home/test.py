"""`livests home test`."""

from typing import TYPE_CHECKING

import click

from livests.cli.home.options import broker_options

if TYPE_CHECKING:
    from livests.home.broker import Broker

# Spelled out, so that --help need not load pydantic. A test keeps it equal to the protocol's list.
REMOTE_ASSESSMENT = click.Choice(["5xsts", "30s", "1min"])


@click.command("test", short_help="Lead a chair-stand test in someone's home.")
@click.argument("assessment", type=REMOTE_ASSESSMENT)
@click.option("--id", "gateway", required=True, metavar="ID", help="The home.")
@broker_options
def command(assessment: str, gateway: str, broker: "Broker") -> None:
    """Lead a chair-stand test in someone's home, and see count and clock live.

    Talk to the person by phone or video meanwhile. The result goes to the
    collector, and 'livests home events' lists it.

    \b
    Example: livests home test 5xsts --id home-017 --broker mqtt://localhost
    """
    from livests.cli.running import require_terminal, run
    from livests.home.messages import pseudonym
    from livests.ui.home.app import RemoteTestApp

    pseudonym(gateway)
    require_terminal()
    run(RemoteTestApp(broker, gateway, assessment).show())
