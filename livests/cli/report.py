"""`livests report`."""

from pathlib import Path

import click

from livests.cli.options import PATH
from livests.cli.output import inform, progress_line


@click.command("report")
@click.argument("file", type=PATH)
@click.option("--out", type=PATH, required=True, metavar="REPORT.html", help="The page to create.")
@click.option("--folder", type=PATH, help="Where earlier visits are. By default, beside the recording.")
def command(file: Path, out: Path, folder: Path | None) -> None:
    """Write a recording's report: one HTML page that needs nothing else, and prints well.

    \b
    Example: livests report visit.livests --out visit.html
    """
    from livests.history import earlier, visits_in
    from livests.recording.files import check_new, write_text
    from livests.reports.visit import visit_report
    from livests.review import Review

    check_new(out)
    with progress_line(str(file)) as progress:
        review = Review(file, progress)
    history = earlier(visits_in([folder or file.parent], inform), review.setup, review.started)
    write_text(out, visit_report(review, history))
    inform(f"Wrote {out}")
