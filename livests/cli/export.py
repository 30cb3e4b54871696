"""`livests export`."""

import json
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
@click.option(
    "--format", "layout", type=click.Choice(["csv", "bids", "fhir"]), default="csv", show_default=True
)
@click.option("--out", type=PATH, required=True, help="A new file; for bids, a new folder.")
@click.option(
    "--table",
    type=click.Choice(["samples", "events", "markers", "results"]),
    help="For csv. By default the samples, gzipped if --out ends in .gz.",
)
@click.option("--placement", type=PLACEMENT, help="Whose samples, of two sensors. By default the first.")
@import_options
def command(
    file: Path, layout: str, out: Path, table: str | None, placement: "Placement | None", hints: "Hints"
) -> None:
    """Write a recording as a table, a Motion-BIDS data set, or FHIR R4 Observations.

    \b
    Example: livests export visit.livests --format csv --out visit.csv
    """
    if table and layout != "csv":
        raise click.UsageError("--table goes with --format csv.")
    from livests.recording.exporters import bids, fhir, plain_table, records
    from livests.recording.files import check_new, write_text
    from livests.recording.samples import read_samples
    from livests.review import Review

    check_new(out)
    with progress_line(str(file)) as progress:
        if layout == "bids":
            bids.write_bids(out, Review(file, progress))
        elif layout == "fhir":
            write_text(out, json.dumps(fhir.bundle(Review(file, progress)), indent=2) + "\n")
        elif table in records.TABLES:
            write_text(out, records.as_csv(Review(file, progress), table))
        else:
            plain_table.write_table(out, read_samples(file, placement, progress, inform, hints))
    inform(f"Wrote {out}")
