"""`livests home watch`."""

from typing import TYPE_CHECKING

import click

from livests.cli.home.options import broker_options, db_option, ids_option

if TYPE_CHECKING:
    from livests.home.broker import Broker


@click.command("watch", short_help="Show the board of all homes.")
@broker_options
@db_option
@ids_option
def command(broker: "Broker", db: str, ids: tuple[str, ...]) -> None:
    """Show all homes live, those that need attention first, with trends for each.

    \b
    Example: livests home watch --broker mqtt://localhost --db sqlite:///homes.db
    """
    from livests.cli.running import require_terminal, run
    from livests.home.overview import Overview
    from livests.home.store import Store
    from livests.ui.home.app import BoardApp

    with Store(db) as store:
        only = [store.home(gateway).gateway for gateway in ids]
        require_terminal()
        run(BoardApp(broker, Overview(store, only)).show())
