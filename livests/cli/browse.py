"""`livests browse`."""

from pathlib import Path

import click

from livests.cli.history import past_visits
from livests.cli.options import folder_option


@click.command("browse")
@click.argument("participant", required=False)
@folder_option
def command(participant: str | None, folder: Path | None) -> None:
    """Look through past recordings. A marker can be added or withdrawn; the original stays in the file.

    \b
    Example: livests browse P07
    """
    from livests.cli.running import require_terminal
    from livests.ui.app import BrowseApp

    visits = past_visits(folder, participant)
    require_terminal()
    BrowseApp(visits).run()
