"""Tests made of several steps. Each go, "unable" or "skip" marker begins the attempt at the next step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from livests.assessments import rises
from livests.assessments.trial import Mark, Result, Status, Task, Trial

State = Literal["done", "unable", "not done"]
"""A person who tried and could not is `unable`, and scores 0. `not done` leaves the score open."""

PAUSE_S = 2.0
"""After a step, presses do nothing for this long, so that a late one cannot start the next."""


@dataclass(frozen=True)
class Outcome:
    state: State
    text: str
    """How it went, in a word or two."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    problems: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


NOT_DONE, UNABLE = Outcome("not done", "not done"), Outcome("unable", "unable")


@dataclass(frozen=True)
class Step:
    label: str
    task: Task
    instruction: str
    judge: Callable[[Trial], tuple[Status, Outcome | None]]
    """Sees only its own attempt's markers. Gives an outcome once its status is done."""


class Battery:
    """Hands a trial's attempts to its steps, in order. Once one is unfinished, all later ones wait."""

    def __init__(self, trial: Trial) -> None:
        self._trial = trial
        self._attempts: list[list[Mark]] = []
        for mark in trial.marks:
            if mark.kind in ("go", "unable", "skip"):
                self._attempts.append([mark])
            elif self._attempts:
                self._attempts[-1].append(mark)
        self._rows: list[tuple[str, str]] = []
        self._current: Status | None = None
        self._problems: list[str] = []
        self._warnings: list[str] = []

    def do(self, step: Step) -> Outcome:
        """The step's outcome; `not done` while it is unfinished or still to come."""
        if self._current:
            self._rows.append((step.label, ""))
            return NOT_DONE
        outcome = self._attempt(step)
        self._rows.append((step.label, outcome.text if outcome else "◀ now"))
        if outcome:
            self._problems += [f"{step.label}: {problem}" for problem in outcome.problems]
            self._warnings += [f"{step.label}: {warning}" for warning in outcome.warnings]
        return outcome or NOT_DONE

    def leave_out(self, label: str, why: str) -> None:
        """A step that a stop rule removes."""
        self._rows.append((label, "" if self._current else why))

    def status(
        self, assessment: str, figures: Mapping[str, Any], conclude: Callable[[Trial, Result], Result]
    ) -> Status:
        trial, steps = self._trial, tuple(self._rows)
        if self._current:
            return replace(self._current, steps=steps, result=None)
        started = any(mark.kind in ("go", "unable", "skip") for mark in trial.marks)
        if not started and not trial.starts_itself:
            return Status("ready", "", steps=steps)
        problems = (
            self._problems if started else ["This test is led by the tester's markers, and there are none."]
        )
        times = [mark.time_s for mark in trial.marks] or [0.0]
        span = {"start_s": min(times), "end_s": max([*times, figures.get("end_s") or 0.0])}
        result = Result(assessment, trial.number, {**figures, **span}, tuple(problems), tuple(self._warnings))
        # Here cancel discards one attempt, never the whole test.
        whole = replace(trial, marks=[mark for mark in trial.marks if mark.kind != "cancel"])
        return Status("done", "The test is complete.", result=conclude(whole, result), steps=steps)

    def _attempt(self, step: Step) -> Outcome | None:
        trial = self._trial
        while self._attempts:
            marks = self._attempts.pop(0)
            if any(mark.kind == "cancel" for mark in marks):
                continue
            if marks[0].kind != "go":
                return UNABLE if marks[0].kind == "unable" else NOT_DONE
            own = replace(trial, marks=marks, setup=replace(trial.setup, hands_free=False))
            if self._attempts:
                next_s = self._attempts[0][0].pressed_s
                events = [event for event in trial.events if event.start_s < next_s]
                own = replace(own, events=events, now_s=next_s, data_s=min(trial.data_s, next_s), ended=True)
            status, outcome = step.judge(own)
            if outcome is None:
                self._current = replace(status, task=step.task)
            return outcome
        if trial.ended:
            return NOT_DONE
        self._current = Status(
            "ready", step.instruction, task=step.task, offers={"stop": "unable", "cancel": "skip"}
        )
        return None


def after(trial: Trial, running: Status, end_s: float, outcome: Outcome) -> tuple[Status, Outcome | None]:
    """The status of a step that ends, or has ended, at `end_s`."""
    if trial.ended or trial.now_s >= end_s + PAUSE_S:
        return replace(running, stage="done", end_s=end_s), outcome
    if trial.now_s < end_s:
        return rises.under_way(trial, running), None
    prompt = f"That step is over: {outcome.text}."
    return replace(
        running, stage="finishing", prompt=prompt, end_s=end_s, offers={"advance": None, "stop": None}
    ), None
