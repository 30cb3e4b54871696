"""The name and definition of each figure of a result, and a result in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from livests.assessments.kinematics import VARIABLES
from livests.assessments.trial import Result, hundredths
from livests.assessments.tug import PHASES
from livests.details import OVERRIDES

_WORDS = {"marker": "go marker", "movement": "first movement"}
_BARS = "▁▂▃▄▅▆▇█"


@dataclass(frozen=True)
class Figure:
    label: str
    unit: str
    definition: str
    decimals: int = 2
    always: bool = False
    """Shown with a dash when it is missing."""

    def text(self, value: Any) -> str:
        if value is None:
            return "-"
        if isinstance(value, float):
            value = f"{hundredths(value) if self.decimals == 2 else value:.{self.decimals}f}"
        return f"{_WORDS.get(value, value)} {self.unit}".rstrip()


@dataclass(frozen=True)
class Row:
    label: str
    value: str
    definition: str


FIGURES = {
    "total_points": Figure(
        "Total", "of 12", "The sum of the three parts; none if a part was not done.", always=True
    ),
    "balance_points": Figure(
        "Balance",
        "of 4",
        "1 point each for 10 s side by side and semi-tandem; 2 for 10 s tandem, 1 for 3 s.",
        always=True,
    ),
    "gait_points": Figure("Walking", "of 4", "By the shorter of the two walks.", always=True),
    "chair_points": Figure(
        "Chair stands", "of 4", "By the time for five stands; 0 if unable or over 60 s.", always=True
    ),
    "repetitions": Figure("Stands", "", "Rises that reached full standing."),
    "time_s": Figure(
        "Sensor's time", "s", "From the start to the end; in a TUG, to the end of the sit-down.", always=True
    ),
    "walk_time_s": Figure("Shorter walk", "s", "From the tester's go to her mark."),
    "gait_speed_ms": Figure("Walking speed", "m/s", "The course's length over the shorter walk's time."),
    "chair_time_s": Figure("Five stands", "s", "From go to the end of the fifth rise."),
    "time_standing_s": Figure(
        "Sensor, to standing", "s", "From the start to the end of the last rise.", always=True
    ),
    "time_seated_s": Figure(
        "Sensor, to seated", "s", "From the start to seat contact after the last rise.", always=True
    ),
    "marker_time_s": Figure(
        "Tester's markers",
        "s",
        "From go to the tester's last mark, or to stop if there is none.",
        always=True,
    ),
    "start": Figure("Clock started by", "", "The go marker; the first movement if that came well before go."),
    "halfway_rule": Figure(
        "Rise at the bell", "", "Counted if, in time, it was past the middle between seat-off and standing."
    ),
    "slowing_percent": Figure(
        "Slowing", "%", "How much longer the last three cycles took than the first three.", 0
    ),
    "peak_turning_velocity_dps": Figure(
        "Peak turning speed", "°/s", "The fastest 0.3 s of either turn, about the vertical.", 0
    ),
    "failed_rises": Figure("Failed rises", "", "Attempts that ended back on the seat."),
    "capacity_dps": Figure(
        "Thigh capacity", "°/s", "The median of the rises' mean thigh velocity (Löppönen).", 0
    ),
    "power_w": Figure(
        "Power", "W", "By Alcazar's equation, from mass, height, seat height and the mean cycle.", 0
    ),
    "power_w_per_kg": Figure("Relative power", "W/kg", "That power over body mass."),
    "factor_score": Figure(
        "Factor score",
        "of 100",
        "Van Lummel's summary of 24 variables; 0 is the worst of the reference group, 100 the best.",
        0,
    ),
}
_DETAILS = {
    "side_by_side_s": Figure("Side by side", "s", "Held with the feet together, up to 10 s."),
    "semi_tandem_s": Figure("Semi-tandem", "s", "Held with one heel beside the other big toe, up to 10 s."),
    "tandem_s": Figure("Tandem", "s", "Held with heel in front of toes, up to 10 s."),
}

_PHASE_WORDS = {
    "rise": "the rise",
    "sit": "the sit-down",
    "rise_flexion": "leaning forward to rise",
    "rise_extension": "straightening up in the rise",
    "sit_flexion": "leaning forward to sit",
    "sit_extension": "straightening up on the seat",
    "standing": "the pause standing",
    "sitting": "the pause seated",
}
_QUANTITIES = {
    "_duration_s": ("duration", "s", "Mean duration of {}.", 2),
    "_range_deg": ("range", "°", "Mean angle that the trunk covers in {}.", 0),
    "_peak_velocity_dps": ("peak speed", "°/s", "Mean peak angular velocity of the trunk in {}.", 0),
    "_cv_percent": ("variation", "%", "Standard deviation of the duration of {}, over its mean.", 0),
}
_PER_HEIGHT = {
    "duration_s": Figure("rise", "s", "Mean duration of the rises from this seat."),
    "peak_vertical_velocity_ms": Figure(
        "upward speed", "m/s", "Mean peak vertical velocity of the lower back."
    ),
    "flexion_range_deg": Figure("lean", "°", "Mean angle that the trunk leans forward.", 0),
    "flexion_peak_velocity_dps": Figure("lean speed", "°/s", "Mean peak angular velocity of that lean.", 0),
    "extension_peak_velocity_dps": Figure(
        "straightening", "°/s", "Mean peak angular velocity in straightening up.", 0
    ),
    "mean_angular_velocity_dps": Figure(
        "thigh speed", "°/s", "Mean angular velocity of the thigh (Löppönen).", 0
    ),
}


def verdict(result: Result) -> str:
    if not result.valid:
        return "NOT VALID"
    return "OVERRIDDEN" if result.figures.get("override") else "VALID"


def headline(result: Result) -> str:
    """The outcome in a few words."""
    figures = result.figures
    if result.assessment == "sppb":
        return "no total" if figures["total_points"] is None else f"{figures['total_points']} of 12 points"
    time = FIGURES["time_s"].text(figures["time_s"]) if figures.get("time_s") else None
    if result.assessment == "tug":
        return time or "no time"
    stands = f"{figures['repetitions']} {'stand' if figures['repetitions'] == 1 else 'stands'}"
    return (
        f"{stands} in {time.replace('.00 s', ' s') if result.assessment != '5xsts' else time}"
        if time
        else stands
    )


def rows(result: Result) -> list[Row]:
    """The main figures, as measured. The tester's own values are among the `remarks`."""
    measured = {**result.figures, **(result.figures.get("override") or {}).get("sensor", {})}
    if result.assessment in ("5xsts", "30s", "1min"):
        measured.pop("time_s")  # it repeats one of the two end times, or the test's name
    if result.assessment == "sppb":
        measured["chair_points"] = result.figures["chair_points"]  # so that the parts add up to the total
    found = [
        _row(figure, measured[name]) for name, figure in FIGURES.items() if _is_shown(figure, name, measured)
    ]
    if measured.get("factor_score") is not None:
        found[-1] = Row(
            found[-1].label,
            f"{found[-1].value}, {measured['factor_score_basis'].split(',')[0]}",
            found[-1].definition,
        )
    if len(times_s := measured.get("cycle_times_s", ())) > 1:
        bars = "".join(_BARS[round(7 * time_s / max(times_s))] for time_s in times_s)
        found.append(
            Row("Cycle times", bars, f"From each stand to the next; the tallest bar is {max(times_s):.1f} s.")
        )
    return found + [row for height in measured.get("heights", ()) for row in _height_rows(height)[:1]]


def detail_rows(result: Result) -> list[Row]:
    """The figures beyond the main ones."""
    figures = result.figures
    found = [
        _row(figure, figures[name]) for name, figure in _DETAILS.items() if _is_shown(figure, name, figures)
    ]
    found += [row for phase in figures.get("phases", ()) for row in _phase_rows(phase)]
    found += [row for height in figures.get("heights", ()) for row in _height_rows(height)[1:]]
    variables = figures.get("kinematics", {})
    return found + [_row(_variable(name), variables[name]) for name in VARIABLES if name in variables]


def remarks(result: Result) -> list[str]:
    lines = list(result.problems)
    if override := result.figures.get("override"):
        given = ", ".join(
            f"{quantity.label.lower()} {override[name]:g} {quantity.unit}".rstrip()
            for name, quantity in OVERRIDES.items()
            if name in override
        )
        lines.append(f"Tester's override: {given}. Reason: {override['reason']}")
    lines += result.warnings
    return lines + [f"Note: {note['text']}" for note in result.figures.get("notes", ())]


def _is_shown(figure: Figure, name: str, figures: Mapping[str, Any]) -> bool:
    return name in figures and (figure.always or figures[name] is not None)


def _row(figure: Figure, value: Any, prefix: str = "") -> Row:
    return Row(prefix + figure.label, figure.text(value), figure.definition)


def _variable(name: str) -> Figure:
    suffix = next(suffix for suffix in _QUANTITIES if name.endswith(suffix))
    phase, (quantity, unit, definition, decimals) = name.removesuffix(suffix), _QUANTITIES[suffix]
    label = f"{phase.replace('_', ' ').capitalize()} {quantity}"
    return Figure(label, unit, definition.format(_PHASE_WORDS[phase]), decimals)


def _phase_rows(phase: Mapping[str, Any]) -> Iterator[Row]:
    label = PHASES[phase["phase"]]
    yield _row(Figure(label, "s", "The duration of this phase."), phase["duration_s"])
    if "angle_deg" in phase:
        yield _row(
            Figure(f"{label}, angle", "°", "How far the trunk turned about the vertical.", 0),
            phase["angle_deg"],
        )
        yield _row(
            Figure(f"{label}, peak speed", "°/s", "The fastest 0.3 s of this turn.", 0),
            phase["peak_velocity_dps"],
        )


def _height_rows(height: Mapping[str, Any]) -> list[Row]:
    seat = f"Seat {height['height_percent']} %"
    if height["state"] != "done":
        return [Row(seat, height["state"], "Unable: tried and could not. Not done: skipped.")]
    return [_row(figure, height[name], f"{seat}, ") for name, figure in _PER_HEIGHT.items() if name in height]
