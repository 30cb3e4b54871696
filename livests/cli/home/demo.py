"""`livests home demo`."""

import click


@click.command("demo", short_help="Try it all on simulated homes.")
def command() -> None:
    """Try it all on simulated homes with two weeks of history.

    Broker, collector, gateways and board run in this one program, reachable from this
    computer only. Nothing is kept afterwards.

    \b
    Example: livests home demo
    """
    from livests.cli.output import inform
    from livests.cli.running import require_terminal, run

    require_terminal()
    inform("Making up two weeks for five homes ...")
    from livests.cli.home.village import show_demo

    run(show_demo())
