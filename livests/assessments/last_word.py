"""The tester's last word on a result: override, cancellation and notes."""

from collections.abc import Sequence
from dataclasses import replace

from livests.assessments.trial import Result, Trial


def with_last_word(
    trial: Trial, result: Result, outcomes: Sequence[str], derived: Sequence[str] = ()
) -> Result:
    """`outcomes` may be overridden. The `derived` figures rest on the sensor's outcomes, and go with them."""
    figures = {**result.figures, "override": None}
    problems, warnings = result.problems, result.warnings
    if override := trial.last("override"):
        given = {
            name: int(value) if name == "repetitions" else value for name, value in override.values.items()
        }
        sensor = {name: figures.get(name) for name in (*given, *derived)}
        figures |= dict.fromkeys(derived) | given
        figures["override"] = {"reason": override.text, **given, "sensor": {**sensor, "valid": result.valid}}
        # She vouches only for what she typed. Doubts stand while an outcome is still the sensor's.
        if all(name in given for name in outcomes):
            problems, warnings = (), problems + warnings
    if trial.first("cancel"):
        problems = ("The tester cancelled this trial.",)
    figures["notes"] = [
        {"time_s": mark.time_s, "text": mark.text} for mark in trial.marks if mark.kind == "note"
    ]
    return replace(result, figures=figures, problems=problems, warnings=warnings)
