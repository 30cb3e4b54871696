"""What is known about one trial, and what an assessment makes of it. Times count from the first sample."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from livests.acquisition.stream import Gap
from livests.detection.events import Transition
from livests.entries import MarkerKind, Setup

Stage = Literal["ready", "countdown", "running", "finishing", "done"]
"""`finishing`: the outcome is in, but the last sit-down and the tester's mark may still come."""


@dataclass(frozen=True, slots=True)
class Mark:
    """A marker on the samples' timeline."""

    kind: MarkerKind
    time_s: float
    pressed_s: float
    text: str = ""
    values: Mapping[str, float] = field(default_factory=dict)

    def as_dict(self) -> dict[str, object]:
        text = {"text": self.text} if self.text else {}
        return {"marker": self.kind, "time_s": round(self.time_s, 4), **text, **self.values}


@dataclass(frozen=True, slots=True)
class Trial:
    setup: Setup
    number: int
    marks: Sequence[Mark]
    """This trial's markers that have not been undone."""
    events: Sequence[Transition]
    second_opinion: Sequence[Transition] | None
    """The other sensor's events, if there is one."""
    gaps: Sequence[Gap]
    data_s: float
    """The newest sample."""
    now_s: float
    ended: bool
    """Nothing more will be added."""

    def first(self, kind: MarkerKind) -> Mark | None:
        return next((mark for mark in self.marks if mark.kind == kind), None)

    def last(self, kind: MarkerKind) -> Mark | None:
        return next((mark for mark in reversed(self.marks) if mark.kind == kind), None)

    def has_seen(self, time_s: float) -> bool:
        """Whether the samples have reached this time, or will not: the slowest sensor lags 2.5 s."""
        return self.ended or self.data_s >= time_s or self.now_s >= time_s + 4.0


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

    def as_dict(self) -> dict[str, object]:
        return {
            "kind": "result",
            "assessment": self.assessment,
            "trial": self.trial,
            "valid": self.valid,
            **_rounded(self.figures),
            "problems": list(self.problems),
            "warnings": list(self.warnings),
        }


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

    def clock_s(self, now_s: float) -> float:
        if self.start_s is None:
            return 0.0
        return max((now_s if self.end_s is None else self.end_s) - self.start_s, 0.0)


@dataclass(frozen=True)
class Assessment:
    title: str
    judge: Callable[[Trial], Status]


def _rounded(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _rounded(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    return round(value, 4) if isinstance(value, float) else value
