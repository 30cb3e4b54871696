"""`livests fit-score`."""

import json
from pathlib import Path

import click

from livests.cli.options import PATH
from livests.cli.output import inform, say


@click.command("fit-score")
@click.argument("places", nargs=-1, type=PATH, metavar="[RECORDING|FOLDER]...")
@click.option("--out", type=PATH, required=True, help="The model to create, for --score-model.")
def command(places: tuple[Path, ...], out: Path) -> None:
    """Fit the factor score to a clinic's own people, by default all in the recordings folder.

    Each participant counts once, with their first valid five-stand trial. Simulated
    recordings are left out.

    \b
    Example: livests fit-score --out our-score.json
    """
    from livests.assessments.factor_score import fit
    from livests.history import visits_in
    from livests.recording.files import check_new, write_text
    from livests.settings import recordings_folder

    check_new(out)
    people: dict[str, dict[str, float]] = {}
    for visit in visits_in(places or [recordings_folder()], inform):
        for result in visit.results if visit.setup.participant and not visit.setup.simulated else ():
            if result.valid and result.figures.get("factor_score") is not None:
                people.setdefault(visit.setup.participant.casefold(), result.figures["kinematics"])
    model = fit(list(people.values()))
    shares = model["weights"]
    write_text(out, json.dumps(model) + "\n")
    say(f"{len(people)} people gave {len(shares)} factors, with {sum(shares):.0f} % of the variance.")
    say(f"Use it with: livests test 5xsts --score-model {out}")
