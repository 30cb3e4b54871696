"""The pages that are one key away: the keys, and every figure with its definition."""

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.table import Table

from livests.assessments import figures
from livests.assessments.norms import comparisons
from livests.assessments.trial import Result
from livests.entries import Setup
from livests.history import Change
from livests.settings import Settings
from livests.ui.keys import key_name
from livests.ui.widgets.plain import plain

_ACTIONS = {
    "advance": "go, then mark, then next trial",
    "undo": "take back the last marker; with none to take back, cancel",
    "stop": "end the trial early; before a step, the person is unable",
    "cancel": "discard the attempt, deleting nothing; before a step, skip it",
    "note": "write a note at this moment",
    "override": "enter your own count or time, with a reason",
    "details": "every figure with its definition, norms and earlier visits",
    "help": "this page",
    "quit": "leave; everything is saved already",
}
_LIVE = {
    "up at": "Seconds from the start to that full stand.",
    "rise, lower": "The duration of that rise, and of the sit-down after it.",
    "gap": "Some samples were lost during that repetition.",
    "Hz, loss": "Samples a second as measured, and the share lost in the last ten seconds.",
    "Tilt": "The sensor's angle from its posture at go.",
}


def help_page(settings: Settings) -> RenderableType:
    keys = [(" ".join(map(key_name, settings.keys[action])), text) for action, text in _ACTIONS.items()]
    return _table([*keys, ("", ""), *_LIVE.items()])


def details_page(result: Result, setup: Setup, changes: Sequence[Change] = ()) -> RenderableType:
    rows = [
        (row.label, row.value, row.definition) for row in figures.rows(result) + figures.detail_rows(result)
    ]
    sections = {
        "Remarks": figures.remarks(result),
        "Is the result beyond these limits? They screen; they do not diagnose.": list(
            map(str, comparisons(result, setup))
        ),
        "Since earlier visits": [since(change) for change in changes],
    }
    parts: list[RenderableType] = [
        plain(f"Trial {result.trial}: {figures.headline(result)}, {figures.verdict(result)}", "bold")
    ]
    for title, lines in sections.items():
        if lines:
            parts += [plain(f"\n{title}", "bold"), plain("\n".join(lines))]
    return Group(*parts, plain("\nFigures", "bold"), _table(rows))


def since(change: Change) -> str:
    return f"{change.since.started:%Y-%m-%d}, {change.since.outcome}. Now: {change.text}".removesuffix(
        " Now: "
    )


def _table(rows: Sequence[Sequence[str]]) -> Table:
    table = Table.grid(padding=(0, 2))
    for width in (24, 12, None) if rows and len(rows[0]) == 3 else ():
        table.add_column(width=width)
    for row in rows:
        table.add_row(*map(plain, row))
    return table
