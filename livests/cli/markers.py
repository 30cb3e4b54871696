"""`livests markers`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from livests.cli.options import PATH, json_option
from livests.cli.output import progress_line, say, say_json

if TYPE_CHECKING:
    from livests.entries import MarkerKind


@click.command("markers")
@click.argument("file", type=PATH)
@click.option(
    "--add", "kind", type=click.Choice(["go", "mark", "stop", "cancel", "next", "note"]), help="Needs --at."
)
@click.option("--at", "time_s", type=float, metavar="SECONDS", help="From the first sample.")
@click.option("--withdraw", "number", type=int, metavar="NUMBER", help="As in the list.")
@click.option("--text", default="", help="The note, or the reason for the change.")
@json_option
def command(
    file: Path, kind: "MarkerKind | None", time_s: float | None, number: int | None, text: str, as_json: bool
) -> None:
    """List a recording's markers and results, after adding or withdrawing one if asked.

    The original markers stay in the file, and its report shows both results.

    \b
    Example: livests markers visit.livests --add go --at 12.4 --text "remote missed the press"
    """
    if (kind is None) != (time_s is None):
        raise click.UsageError("--add and --at go together.")
    if kind and number is not None:
        raise click.UsageError("Add or withdraw one marker at a time.")
    from livests.cli.printing import print_result
    from livests.review import Review

    with progress_line(str(file)) as progress:
        review = Review(file, progress)
    if kind and time_s is not None:
        review.add(kind, time_s, text)
    elif number is not None:
        review.withdraw(number, text)
    for mark in review.all_marks:
        if as_json:
            say_json({"kind": "marker", **mark.as_dict(), "in_force": mark in review.marks})
        else:
            remarks = "  ".join(filter(None, [review.standing(mark), mark.text]))
            say(f"{mark.number:3}  {mark.time_s:8.2f} s  {mark.kind:<9}{remarks}".rstrip())
    for result in review.results:
        print_result(result, review.setup, as_json=as_json)
