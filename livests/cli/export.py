"""`livests export`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from livests.cli.import_options import import_options
from livests.cli.options import PATH, PLACEMENT
from livests.cli.output import inform, progress_line

if TYPE_CHECKING:
    from livests.detection import Placement
    from livests.recording.importers import Hints


@click.command("export")
@click.argument("file", type=PATH)
@click.option("--format", "layout", type=click.Choice(["csv"]), default="csv", help="csv is the plain table.")
@click.option("--out", type=PATH, required=True, help="A new file; gzipped if it ends in .gz.")
@click.option("--placement", type=PLACEMENT, help="Which of two sensors. By default the first.")
@import_options
def command(file: Path, layout: str, out: Path, placement: "Placement | None", hints: "Hints") -> None:
    """Write a recording's samples as a table.

    \b
    Example: livests export visit.livests --format csv --out visit.csv
    """
    from livests.recording.samples import read_samples
    from livests.recording.table_export import write_table

    with progress_line(str(file)) as progress:
        count = write_table(out, read_samples(file, placement, progress, inform, hints))
    inform(f"Wrote {count} samples to {out}")
