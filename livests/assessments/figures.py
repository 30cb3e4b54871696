"""The name and definition of each figure of a result, and a result in words."""

from dataclasses import dataclass
from typing import Any

from livests.assessments.trial import Result


@dataclass(frozen=True)
class Figure:
    label: str
    unit: str
    definition: str
    decimals: int = 2

    def text(self, value: Any) -> str:
        if value is None:
            return "-"
        shown = f"{value:.{self.decimals}f}" if isinstance(value, float) else _WORDS.get(value, str(value))
        return f"{shown} {self.unit}".rstrip()


_WORDS = {"marker": "go marker", "movement": "first movement"}

FIGURES = {
    "repetitions": Figure("Stands", "", "Rises that reached full standing."),
    "time_standing_s": Figure("Sensor, to standing", "s", "From the start to the end of the last rise."),
    "time_seated_s": Figure("Sensor, to seated", "s", "From the start to seat contact after the last rise."),
    "marker_time_s": Figure(
        "Tester's markers", "s", "From go to the tester's last mark, or to stop if there is none."
    ),
    "start": Figure("Clock started by", "", "The go marker; the first movement if that came well before go."),
    "failed_rises": Figure("Failed rises", "", "Attempts that ended back on the seat."),
}
_OVERRIDABLE = {"repetitions": Figure("stands", "", ""), "time_s": Figure("time", "s", "")}


def verdict(result: Result) -> str:
    if not result.valid:
        return "NOT VALID"
    return "OVERRIDDEN" if result.figures.get("override") else "VALID"


def rows(result: Result) -> list[tuple[str, str]]:
    """Label and value of each figure, as measured. The tester's own values are among the `remarks`."""
    measured = {**result.figures, **(result.figures.get("override") or {}).get("sensor", {})}
    return [
        (figure.label, figure.text(measured[name])) for name, figure in FIGURES.items() if name in measured
    ]


def remarks(result: Result) -> list[str]:
    lines = list(result.problems)
    if override := result.figures.get("override"):
        given = ", ".join(
            f"{f.label} {f.text(override[name])}" for name, f in _OVERRIDABLE.items() if name in override
        )
        lines.append(f"Tester's override: {given}. Reason: {override['reason']}")
    lines += result.warnings
    return lines + [f"Note: {note['text']}" for note in result.figures.get("notes", ())]


def headline(result: Result) -> str:
    """The outcome in a few words."""
    stands = f"{result.figures['repetitions']} stands"
    time_s = result.figures.get("time_s")
    return stands if time_s is None else f"{stands} in {time_s:.2f} s"
