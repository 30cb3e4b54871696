"""`livests home collect`."""

from typing import TYPE_CHECKING

import click

from livests.cli.home.options import broker_options, db_option

if TYPE_CHECKING:
    from livests.home.broker import Broker


@click.command("collect", short_help="Store what the gateways send.")
@broker_options
@db_option
@click.option("--unshared", is_flag=True, help="For a broker without MQTT 5. Run only one such collector.")
def command(broker: "Broker", db: str, unshared: bool) -> None:
    """Store what the gateways send, exactly once, and confirm it.

    Several collectors on one database share the load. The gateways take their time
    from this computer's clock. A message may have 32 KiB.

    \b
    Example: livests home collect --broker mqtt://localhost --db sqlite:///homes.db
    """
    from livests.cli.home.logs import log_to_stderr
    from livests.cli.running import run
    from livests.home.collector import Collector
    from livests.home.store import Store

    log_to_stderr()
    with Store(db, create=True) as store:
        run(Collector(store).run(broker, shared=not unshared))
