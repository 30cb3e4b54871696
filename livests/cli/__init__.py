"""The command line: one module a command, imported only when it is used."""

import importlib
import sys
from typing import Any

import click

from livests._version import __version__
from livests.cli.output import complain
from livests.errors import LivestsError

# The summaries stand here so that `livests --help` need not import numpy, bleak and Textual.
COMMANDS = {
    "demo": "Try a chair-stand test on a simulated person.",
    "scan": "List the sensors in range.",
    "doctor": "Check Bluetooth and a sensor, with advice.",
    "test": "Run and record a test with a person.",
    "record": "Record a sensor's stream without a test.",
    "replay": "Play a file through the live pipeline.",
    "analyze": "List the rises and sit-downs in files.",
    "browse": "Look through past recordings, and mend their markers.",
    "markers": "List, add or withdraw a recording's markers.",
    "history": "List a participant's visits, and the change between them.",
    "report": "Write a recording's report as one HTML page.",
    "export": "Write a recording as tables, Motion-BIDS or FHIR.",
    "fit-score": "Fit the factor score to a clinic's own recordings.",
    "home": "Monitor people at home over MQTT.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LivestsError as error:
            complain(str(error))
            sys.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="livests")
def main() -> None:
    """Watch a person stand up, live, with a Bluetooth motion sensor.

    Start with: livests demo
    """
