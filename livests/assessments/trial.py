"""What is known about one trial, and what an assessment makes of it. Times count from the first sample."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, Literal

from livests.acquisition.stream import Gap
from livests.detection.events import Transition
from livests.detection.turns import Turn
from livests.entries import MarkerKind, Setup

Stage = Literal["ready", "countdown", "running", "finishing", "done"]
"""`finishing`: the clock has stopped, but the last events and the tester's mark may still come."""
Action = Literal["advance", "stop", "cancel", "undo"]
"""The four keys of a remote."""
Task = Literal["stands", "rise", "tug", "stance", "walk", "free"]
"""What the person is asked to do."""

_SLOWEST_SENSOR_S = 4.0  # a Verity Sense holds its samples for up to 2.5 s


@dataclass(frozen=True, slots=True)
class Mark:
    """A marker on the samples' timeline."""

    kind: MarkerKind
    time_s: float
    pressed_s: float
    text: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    number: int = 0
    """Counts the recording's markers from 1."""
    added: str | None = None

    def as_dict(self) -> dict[str, object]:
        extras = {name: text for name, text in (("text", self.text), ("added", self.added)) if text}
        return {
            "number": self.number,
            "marker": self.kind,
            "time_s": round(self.time_s, 4),
            **extras,
            **self.values,
        }


@dataclass(frozen=True, slots=True)
class Trial:
    setup: Setup
    number: int
    marks: Sequence[Mark]
    """This trial's markers that have not been undone."""
    events: Sequence[Transition]
    second_opinion: Sequence[Transition] | None
    """The other sensor's events, if there is one."""
    turns: Sequence[Turn] | None
    """None without a gyroscope on the lower back."""
    gaps: Sequence[Gap]
    is_rising: bool
    data_s: float
    """The newest sample."""
    now_s: float
    ended: bool
    """Nothing more will be added."""

    def first(self, *kinds: MarkerKind) -> Mark | None:
        return next((mark for mark in self.marks if mark.kind in kinds), None)

    def last(self, *kinds: MarkerKind) -> Mark | None:
        return next((mark for mark in reversed(self.marks) if mark.kind in kinds), None)

    def has_seen(self, time_s: float) -> bool:
        """Whether the samples have reached this time, or never will."""
        return self.ended or self.data_s >= time_s or self.now_s >= time_s + _SLOWEST_SENSOR_S

    def halt_s(self, limit_s: float) -> float:
        """When the tester, the end of the stream or the limit ends the trial."""
        halt = self.first("stop", "cancel")
        return min(
            limit_s, halt.time_s if halt else limit_s, max(self.now_s, self.data_s) if self.ended else limit_s
        )

    @property
    def starts_itself(self) -> bool:
        return self.setup.hands_free and self.number == 1


@dataclass(frozen=True, slots=True)
class Cycle:
    """A rise, and the sit-down after it once that has been seen."""

    rise: Transition
    sit: Transition | None


@dataclass(frozen=True)
class Result:
    assessment: str
    trial: int
    figures: Mapping[str, Any]
    """JSON values, named with their unit. None where there is no such figure."""
    problems: tuple[str, ...] = ()
    """Why the figures cannot be trusted."""
    warnings: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        return not self.problems

    def as_dict(self) -> dict[str, Any]:
        return {
            "kind": "result",
            "assessment": self.assessment,
            "trial": self.trial,
            "valid": self.valid,
            **_rounded(self.figures),
            "problems": list(self.problems),
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Result":
        fixed = ("kind", "assessment", "trial", "valid", "problems", "warnings")
        figures = {name: value for name, value in fields.items() if name not in fixed}
        return cls(
            fields["assessment"],
            fields["trial"],
            figures,
            tuple(fields["problems"]),
            tuple(fields["warnings"]),
        )


@dataclass(frozen=True, slots=True)
class Status:
    stage: Stage
    prompt: str
    """What the tester says or does next."""
    goal: int | None = None
    cycles: tuple[Cycle, ...] = ()
    start_s: float | None = None
    end_s: float | None = None
    """Where the clock stands still."""
    result: Result | None = None
    task: Task = "stands"
    steps: tuple[tuple[str, str], ...] = ()
    """The parts of a test that has parts, each with how it went."""
    offers: Mapping[Action, MarkerKind | None] = field(default_factory=dict)
    """Keys whose meaning differs from the usual one just now."""

    @property
    def from_seat(self) -> bool:
        """Whether go finds the person seated."""
        return self.task not in ("stance", "walk")

    def clock_s(self, now_s: float) -> float:
        if self.start_s is None:
            return 0.0
        return max((now_s if self.end_s is None else self.end_s) - self.start_s, 0.0)


@dataclass(frozen=True)
class Assessment:
    title: str
    judge: Callable[[Trial], Status]
    overridable: tuple[str, ...] = ()
    """The figures that the tester may enter herself."""
    needs_turns: bool = False


def hundredths(value: float) -> float:
    """Rounded once, half up, as clinical bands are written. Python's own rounding goes half to even."""
    return float(Decimal(f"{value:.4f}").quantize(Decimal("0.01"), ROUND_HALF_UP))


def _rounded(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _rounded(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    return round(value, 4) if isinstance(value, float) else value
