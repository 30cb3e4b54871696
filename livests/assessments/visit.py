"""A run of trials with one person: keeps the evidence, and decides what a press means."""

from dataclasses import replace
from typing import Literal

from livests.acquisition.stream import Gap
from livests.assessments.checks import BLURS_A_MOMENT_S
from livests.assessments.registry import ASSESSMENTS
from livests.assessments.trial import Mark, Result, Status, Trial
from livests.detection.events import Transition
from livests.entries import MarkerKind, Setup
from livests.errors import InputError

Action = Literal["advance", "stop", "cancel", "undo"]

# For this long, and until the first rise, go can simply be taken back.
_TAKE_BACK_GO_S = 2.0


class Visit:
    def __init__(self, setup: Setup) -> None:
        if setup.assessment not in ASSESSMENTS:
            raise InputError(
                f"The assessment '{setup.assessment}' is unknown to this livests. Upgrade livests."
            )
        self._setup = setup
        self.assessment = ASSESSMENTS[setup.assessment]
        self.marks: list[Mark] = []
        """Those that have not been undone."""
        self._events: list[list[Transition]] = [[] for _ in setup.sensors]
        self._pending: list[tuple[Transition, ...]] = [() for _ in setup.sensors]
        self._gaps: list[Gap] = []
        self._data_s = self._now_s = 0.0
        self._ended = False

    def add_mark(self, mark: Mark) -> None:
        if mark.kind != "undo":
            self.marks.append(mark)
        elif self.marks:
            self.marks.pop()

    def add_events(self, sensor: int, complete: list[Transition], pending: tuple[Transition, ...]) -> None:
        self._events[sensor] += complete
        self._pending[sensor] = pending

    def add_gap(self, gap: Gap) -> None:
        if gap.duration_s > BLURS_A_MOMENT_S:
            self._gaps.append(gap)

    def advance(self, now_s: float, data_s: float) -> None:
        self._now_s, self._data_s = now_s, data_s

    def end(self) -> None:
        self._ended = True

    @property
    def trial_number(self) -> int:
        return 1 + sum(mark.kind == "next" for mark in self.marks)

    def events(self, sensor: int = 0) -> list[Transition]:
        return [*self._events[sensor], *self._pending[sensor]]

    def status(self, now_s: float | None = None) -> Status:
        """The current trial; with `now_s`, as it looks at a time later than the last packet."""
        trial = self.trials()[-1]
        return self.assessment.judge(
            trial if now_s is None else replace(trial, now_s=max(now_s, self._now_s))
        )

    def results(self) -> list[Result]:
        """Of every trial that has one."""
        return [result for trial in self.trials() if (result := self.assessment.judge(trial).result)]

    def trials(self) -> list[Trial]:
        groups: list[list[Mark]] = [[]]
        for mark in self.marks:
            if mark.kind == "next":
                groups.append([])
            else:
                groups[-1].append(mark)
        events, other = self.events(), self.events(1) if len(self._events) > 1 else None
        return [
            Trial(
                self._setup,
                number,
                marks,
                events,
                other,
                self._gaps,
                self._data_s,
                self._now_s,
                ended=self._ended or number < len(groups),
            )
            for number, marks in enumerate(groups, start=1)
        ]

    def meaning(self, action: Action, now_s: float) -> MarkerKind | None:
        """The marker that a press stands for now, or None if it does nothing."""
        status = self.status(now_s)
        stage, last = status.stage, self.marks[-1].kind if self.marks else None
        if action == "advance":
            by_stage: dict[str, MarkerKind] = {
                "ready": "go",
                "running": "mark",
                "finishing": "mark",
                "done": "next",
            }
            return by_stage.get(stage)
        if stage == "countdown":
            return "undo"
        if action == "stop":
            return "stop" if stage in ("running", "finishing") and last != "stop" else None
        if action == "cancel":
            return "cancel" if stage != "ready" and not self.trials()[-1].first("cancel") else None
        if last == "go" and (status.cycles or status.clock_s(now_s) > _TAKE_BACK_GO_S):
            # Undoing go would lose the trial for good. Cancelling can be undone, and gives remotes
            # with only two keys a way out.
            return "cancel" if stage == "running" else None
        return "undo" if last else None
