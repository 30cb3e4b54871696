"""The trial and its result."""

import math
from collections import deque
from typing import cast, get_args

from textual.app import ComposeResult
from textual.containers import Horizontal

from livests.assessments.norms import comparisons
from livests.assessments.rises import cycles_of
from livests.assessments.trial import Action, Mark, Result, Status
from livests.detection import Transition
from livests.history import PastVisit, changes
from livests.pipeline import Detected, Output, Streamed
from livests.session import Session
from livests.tilt import Tilt
from livests.ui.keys import hint
from livests.ui.pages import details_page, help_page, since
from livests.ui.screens.base import RemoteScreen
from livests.ui.screens.dialogs import NoteDialog, OverrideDialog, PageDialog
from livests.ui.widgets.numbers import Numbers
from livests.ui.widgets.plain import Plain
from livests.ui.widgets.results import Outcome, Repetitions
from livests.ui.widgets.status import StatusBar
from livests.ui.widgets.trace import SPAN_S, Trace

_RECENT_EVENTS = 200


class TrialScreen(RemoteScreen[None]):
    def __init__(self, session: Session, *, watching: bool = False) -> None:
        """When `watching` a replay, keys set no markers: it must give the same result every time."""
        super().__init__()
        self.history: list[PastVisit] = []
        self._session, self._visit, self._watching = session, session.pipeline.visit, watching
        self._tilt = Tilt(SPAN_S + 3)
        self._events: deque[Transition] = deque(maxlen=_RECENT_EVENTS)
        self._rises = 0
        self._earlier: list[Result] = []
        self._status, self._prompt, self._keys = StatusBar(session), Plain(id="prompt"), Plain(id="keys")
        self._numbers, self._trace, self._repetitions, self._outcome = (
            Numbers(),
            Trace(),
            Repetitions(),
            Outcome(),
        )
        session.listeners.append(self._listen)

    def compose(self) -> ComposeResult:
        yield self._status
        yield self._numbers
        yield self._prompt
        yield self._trace
        yield Horizontal(self._repetitions, self._outcome, id="tables")
        yield self._keys

    def on_mount(self) -> None:
        self._tilt.zero()

    def act(self, action: str) -> None:
        status = self._current()
        if action == "help":
            self.app.push_screen(
                PageDialog(self, help_page(self.host.settings), urgent=status.stage == "running")
            )
        elif action == "details" and status.result:
            page = details_page(status.result, self._session.setup, changes(self.history, status.result))
            self.app.push_screen(PageDialog(self, page))
        elif self._watching or self._visit is None:
            return
        elif action in get_args(Action):
            self._press(cast(Action, action))
        elif action == "note":
            self.app.push_screen(NoteDialog(self, self._session))
        elif status.result is None:
            self.host.tell("There is no result yet.")
        elif self._visit.assessment.overridable:
            self.app.push_screen(OverrideDialog(self, self._session, self._visit.assessment.overridable))
        else:
            self.host.tell("This test has no figure to override. Write a note instead.")

    def tick(self) -> None:
        session, visit, now_s, status = self._session, self._visit, self._session.now_s(), self._current()
        self._status.show(f"{visit.assessment.title} · trial {visit.trial_number}" if visit else "Replay")
        self._numbers.show_trial(status, now_s, len(status.cycles) if visit else self._rises)
        streaming = session.pipeline.health().state == "streaming"
        self._numbers.show_phase(*(session.pipeline.phase() if streaming else ("unknown", None)), now_s)
        self._prompt.show(self.host.message() or self._prompt_for(status))
        self._keys.show(self._hints(status))
        self.set_class(status.result is not None, "-result")
        events = visit.events()[-_RECENT_EVENTS:] if visit else self._events
        self._trace.draw(
            self._tilt, session.setup.sensors[0].placement, now_s, events, visit.marks if visit else []
        )
        if status.steps:
            self._repetitions.list_steps(status.steps)
        else:
            self._repetitions.list_cycles(status.cycles, status.start_s or 0.0)
        if status.result:
            latest = [since(change) for change in changes(self.history[-1:], status.result)]
            self._outcome.show_result(
                status.result, [*latest, *map(str, comparisons(status.result, session.setup))]
            )
        else:
            self._outcome.show_earlier(self._earlier)

    def _current(self) -> Status:
        if self._visit:
            return self._visit.status(self._session.now_s())
        return Status("running", "", cycles=cycles_of(self._events, -math.inf, math.inf), start_s=0.0)

    def _press(self, action: Action) -> None:
        assert self._visit is not None
        if self.host.guard.is_repeat:
            return
        last = self._visit.marks[-1].kind if self._visit.marks else None
        before, now_s = self._current(), self._session.now_s()
        kind = self._session.press(action)
        back = f"{hint(self.host.settings, 'undo')} takes that back."
        said = {
            None: f"Nothing to {action} now." if action != "advance" else "",
            "mark": "" if before.steps else f"Marked at {now_s - (before.start_s or 0.0):.1f} s.",
            "undo": f"Took back: {last}.",
            "stop": f"Stopped. {back}",
            "cancel": f"Cancelled. Nothing is deleted, and {back}",
            "unable": f"Recorded as unable. {back}",
            "skip": f"Recorded as not done. {back}",
        }
        self.host.tell(said.get(kind, ""))

    def _prompt_for(self, status: Status) -> str:
        if not self._watching:
            return status.prompt
        return "The replay has ended." if self.host.is_exhausted else "Replaying."

    def _hints(self, status: Status) -> str:
        """The keys that do something now, by what they do; the least needed go first if room is short."""
        labels: dict[str, str | None] = {}
        if self._visit and not self._watching:
            now_s = self._session.now_s()
            labels = {action: self._visit.meaning(action, now_s, status) for action in get_args(Action)}
            if labels["undo"] == labels["cancel"]:
                del labels["undo"]
            if status.stage == "countdown":
                labels = {"undo": "undo"}
            can_override = status.result and self._visit.assessment.overridable
            labels |= {"override": "override" if can_override else None}
        labels |= {"details": "details" if status.result else None, "help": "help"}
        labels |= {"note": None if self._watching else "note", "quit": "quit"}
        hints = [f"{hint(self.host.settings, action)} {label}" for action, label in labels.items() if label]
        while len("  ".join(hints)) > self.size.width - 2 and len(hints) > 1:
            hints.pop()
        return "  ".join(hints)

    def _listen(self, output: Output) -> None:
        if isinstance(output, Streamed) and output.sensor == 0:
            self._tilt.add(output.samples)
        elif isinstance(output, Detected) and output.sensor == 0:
            self._events.append(output.event)
            self._rises += output.event.kind == "sit_to_stand"
        elif isinstance(output, Mark) and self._visit:
            self._earlier = self._visit.results()
            if output.kind == "go":
                self._tilt.zero()
