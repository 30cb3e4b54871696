"""A run of trials with one person: keeps the evidence, and decides what a press means."""

import bisect
from collections.abc import Mapping
from dataclasses import replace

from livests.acquisition.stream import Gap
from livests.assessments.checks import BLURS_A_MOMENT_S
from livests.assessments.registry import ASSESSMENTS
from livests.assessments.trial import Action, Mark, Result, Stage, Status, Trial
from livests.detection.events import Transition
from livests.detection.turns import Turn
from livests.entries import MarkerKind, Setup
from livests.errors import InputError

# For this long, and until the first rise, go can simply be taken back.
_TAKE_BACK_GO_S = 2.0
_FORWARD: Mapping[Stage, MarkerKind] = {"ready": "go", "running": "mark", "finishing": "mark", "done": "next"}


def apply(marks: list[Mark], mark: Mark) -> None:
    """Bring the list of markers in force up to date with one more."""
    if mark.kind == "undo":
        del marks[-1:]
    elif mark.kind == "withdraw":
        marks[:] = [kept for kept in marks if kept.number != mark.values["withdraws"]]
    elif mark.added:
        bisect.insort(marks, mark, key=lambda each: each.pressed_s)
    else:
        marks.append(mark)


class Visit:
    def __init__(self, setup: Setup) -> None:
        if setup.assessment not in ASSESSMENTS:
            raise InputError(
                f"The assessment '{setup.assessment}' is unknown to this livests. Upgrade livests."
            )
        self._setup = setup
        self.assessment = ASSESSMENTS[setup.assessment]
        self.marks: list[Mark] = []
        """Those in force."""
        self._events: list[list[Transition]] = [[] for _ in setup.sensors]
        self._pending: list[tuple[Transition, ...]] = [() for _ in setup.sensors]
        self._turns: list[Turn] | None = None
        self._gaps: list[Gap] = []
        self._data_s = self._now_s = 0.0
        self._is_rising = self._ended = False

    def add_events(self, sensor: int, complete: list[Transition], pending: tuple[Transition, ...]) -> None:
        self._events[sensor] += complete
        self._pending[sensor] = pending

    def add_turns(self, turns: list[Turn]) -> None:
        """Even an empty list says that turns can be seen."""
        self._turns = [*(self._turns or ()), *turns]

    def add_gap(self, gap: Gap) -> None:
        if gap.duration_s > BLURS_A_MOMENT_S:
            self._gaps.append(gap)

    def advance(self, now_s: float, data_s: float, *, is_rising: bool) -> None:
        self._now_s, self._data_s, self._is_rising = now_s, data_s, is_rising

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
                setup=self._setup,
                number=number,
                marks=marks,
                events=events,
                second_opinion=other,
                turns=self._turns,
                gaps=self._gaps,
                is_rising=self._is_rising,
                data_s=self._data_s,
                now_s=self._now_s,
                ended=self._ended or number < len(groups),
            )
            for number, marks in enumerate(groups, start=1)
        ]

    def meaning(self, action: Action, now_s: float, status: Status | None = None) -> MarkerKind | None:
        """The marker that a press stands for now, or None if it does nothing."""
        status = status or self.status(now_s)
        stage, last = status.stage, self.marks[-1] if self.marks else None
        if action in status.offers:
            return status.offers[action]
        if action == "advance":
            return _FORWARD.get(stage)
        if stage == "countdown":
            return "undo"
        if action != "undo":
            allowed = stage in ("running", "finishing") or (stage == "done" and action == "cancel")
            return action if allowed and not (last and last.kind == action) else None
        if last and last.kind == "go" and (status.cycles or now_s - last.time_s > _TAKE_BACK_GO_S):
            # Undoing go would lose the attempt for good. Cancelling can be undone, and gives remotes
            # with only two keys a way out.
            return "cancel" if stage == "running" or status.task in ("stance", "walk", "rise") else None
        return "undo" if last else None

    def countdown_s(self, kind: MarkerKind, now_s: float) -> float:
        """Nobody is kept waiting in a balance stance, and a walk is timed from its first step."""
        is_race = kind == "go" and self.status(now_s).task in ("stands", "rise", "tug")
        return self._setup.countdown_s if is_race else 0.0
