"""`livests home`."""

import sys

import click

from livests.cli.home import collect, demo, events, gateway, person, report, summary, test, watch


@click.group("home")
def command() -> None:
    """Monitor people at home over MQTT.

    A gateway in each home sends to a broker, a collector stores what comes, and the
    other commands read it. This is no certified medical device and no emergency alarm.

    \b
    Example: livests home demo
    """
    if sys.platform == "win32":
        import asyncio

        # aiomqtt watches sockets, which Windows' default loop cannot.
        asyncio.set_event_loop_policy(asyncio.WindowsSelectorEventLoopPolicy())


for _module in (demo, gateway, collect, events, summary, report, watch, person, test):
    command.add_command(_module.command)
