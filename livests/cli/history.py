"""`livests history`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from livests.cli.options import folder_option, json_option
from livests.cli.output import inform, say, say_json
from livests.errors import InputError

if TYPE_CHECKING:
    from livests.history import PastVisit


@click.command("history")
@click.argument("participant", required=False)
@folder_option
@json_option
def command(participant: str | None, folder: Path | None, as_json: bool) -> None:
    """List a participant's visits, or everyone's, with the change since the visit before.

    \b
    Example: livests history P07
    """
    from livests.history import changes, earlier

    visits = past_visits(folder, participant)
    for visit in visits:
        setup, result = visit.setup, visit.best
        since = changes(earlier(visits, setup, visit.started)[-1:], result) if result else []
        change = since[0].text if since else ""
        if as_json:
            about = {
                "participant": setup.participant,
                "assessment": setup.assessment,
                "simulated": setup.simulated,
            }
            outcome = {"result": result.as_dict() if result else None, "change": change or None}
            say_json(
                {
                    "file": str(visit.path),
                    "started": visit.started.isoformat(timespec="seconds"),
                    **about,
                    **outcome,
                }
            )
        else:
            say(f"{visit.summary}  {change}".rstrip())


def past_visits(folder: Path | None, participant: str | None) -> list["PastVisit"]:
    from livests.history import same_person, visits_in
    from livests.settings import recordings_folder

    place = folder or recordings_folder()
    visits = visits_in([place], inform) if place.exists() else []
    if participant is not None:
        visits = [visit for visit in visits if same_person(visit.setup.participant, participant)]
    if not visits:
        whose = "" if participant is None else f" of '{participant}'"
        raise InputError(f"There is no recording{whose} in {place}. Name another place with --folder.")
    return visits
