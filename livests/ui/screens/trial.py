"""The trial and its result."""

from collections import deque
from typing import cast, get_args

from textual.app import ComposeResult
from textual.containers import Horizontal

from livests.assessments.rises import cycles_of
from livests.assessments.trial import Mark, Status
from livests.assessments.visit import Action
from livests.detection import Transition
from livests.pipeline import Detected, Output, Streamed
from livests.session import Session
from livests.ui.cues import seconds_to_go
from livests.ui.keys import hint
from livests.ui.screens.base import RemoteScreen
from livests.ui.screens.dialogs import HelpDialog, NoteDialog, OverrideDialog
from livests.ui.widgets.big import Big
from livests.ui.widgets.plain import Plain
from livests.ui.widgets.results import Outcome, Repetitions
from livests.ui.widgets.status import StatusBar
from livests.ui.widgets.trace import Tilt, Trace

_FORWARD = {"ready": "go", "countdown": "wait", "running": "mark", "finishing": "mark", "done": "next"}
_PHASE_SIGNS = {"unknown": "?", "sitting": "▄", "rising": "▲", "standing": "█", "lowering": "▼"}
_RECENT_EVENTS = 200


class TrialScreen(RemoteScreen[None]):
    def __init__(self, session: Session, *, watching: bool = False) -> None:
        """When `watching` a replay, keys set no markers: it must give the same result every time."""
        super().__init__()
        self._session, self._visit, self._watching = session, session.pipeline.visit, watching
        self._tilt = Tilt()
        self._events: deque[Transition] = deque(maxlen=_RECENT_EVENTS)
        self._rises = 0
        self._status, self._prompt, self._keys = StatusBar(session), Plain(id="prompt"), Plain(id="keys")
        self._count, self._clock, self._phase = Big(id="count"), Big(id="clock"), Big(id="phase")
        self._trace, self._repetitions, self._outcome = Trace(), Repetitions(), Outcome()
        session.listeners.append(self._listen)

    def compose(self) -> ComposeResult:
        yield self._status
        yield Horizontal(self._count, self._clock, self._phase, id="big")
        yield self._prompt
        yield self._trace
        yield Horizontal(self._repetitions, self._outcome, id="tables")
        yield self._keys

    def act(self, action: str) -> None:
        if action == "help":
            self.app.push_screen(HelpDialog(self))
        elif self._watching or self._visit is None:
            return
        elif action in get_args(Action):
            self._press(cast(Action, action))
        elif action == "note":
            self.app.push_screen(NoteDialog(self, self._session))
        elif (result := self._visit.status(self._session.now_s()).result) is None:
            self.host.tell("There is no result to override yet.")
        else:
            self.app.push_screen(OverrideDialog(self, self._session, result))

    def tick(self) -> None:
        session, visit, now_s = self._session, self._visit, self._session.now_s()
        status = visit.status(now_s) if visit else self._without_assessment()
        self._status.show(f"{visit.assessment.title} · trial {visit.trial_number}" if visit else "Replay")
        self._show_numbers(status, now_s)
        self._show_phase(now_s)
        self._prompt.show(self.host.message() or self._prompt_for(status))
        self._keys.show(self._hints(status))
        self.set_class(status.result is not None, "-result")
        events = visit.events()[-_RECENT_EVENTS:] if visit else self._events
        self._trace.draw(
            self._tilt, session.setup.sensors[0].placement, now_s, events, visit.marks if visit else []
        )
        self._repetitions.list_cycles(status.cycles, status.start_s or 0.0)
        if status.result:
            self._outcome.show_result(status.result)
        else:
            self._outcome.show_earlier(visit.results() if visit else [])

    def _press(self, action: Action) -> None:
        assert self._visit is not None
        if self.host.guard.is_repeat:
            return
        last = self._visit.marks[-1].kind if self._visit.marks else None
        kind = self._session.press(action)
        back = hint(self.host.settings, "undo")
        said = {
            None: f"Nothing to {action} now." if action != "advance" else "",
            "mark": "Marked.",
            "undo": f"Took back: {last}.",
            "stop": f"Stopped. {back} takes that back.",
            "cancel": f"Cancelled. Nothing is deleted, and {back} takes that back.",
        }
        self.host.tell(said.get(kind, ""))

    def _show_numbers(self, status: Status, now_s: float) -> None:
        figures = status.result.figures if status.result else {}
        count = figures.get("repetitions", len(status.cycles) if self._visit else self._rises)
        self._count.display_value(
            str(count), f"Stands {count}" + (f" of {status.goal}" if status.goal else "")
        )
        doubtful = status.result is not None and not status.result.valid
        if (left := seconds_to_go(status, now_s)) is not None:
            self._clock.display_value(str(left), f"GET READY {left}")
        elif doubtful:
            self._clock.display_value("--.-", "NOT VALID")
        else:
            value = f"{figures['time_s']:.2f}" if figures.get("time_s") else f"{status.clock_s(now_s):.1f}"
            self._clock.display_value(
                value, f"Time {value} s" + (", by the tester" if figures.get("override") else "")
            )
        self._clock.set_classes("invalid" if doubtful else status.stage)

    def _show_phase(self, now_s: float) -> None:
        phase, since_s = self._session.pipeline.phase()
        if self._session.pipeline.health().state != "streaming":
            phase, since_s = "unknown", None
        timer = "" if since_s is None else f" {max(now_s - since_s, 0):.1f} s"
        self._phase.display_value(
            "?" if phase == "unknown" else phase.upper(), f"{_PHASE_SIGNS[phase]} {phase}{timer}"
        )
        self._phase.set_classes(phase)

    def _prompt_for(self, status: Status) -> str:
        if not self._watching:
            return status.prompt
        return "The replay has ended." if self.host.is_exhausted else "Replaying."

    def _hints(self, status: Status) -> str:
        shown = {"help": "help", "quit": "quit"}
        if not self._watching:
            middle = {"override": "override"} if status.stage == "done" else {"stop": "stop"}
            shown = {
                "advance": _FORWARD[status.stage],
                "undo": "undo",
                **middle,
                "cancel": "cancel",
                "note": "note",
                **shown,
            }
        return "  ".join(f"{hint(self.host.settings, action)} {label}" for action, label in shown.items())

    def _without_assessment(self) -> Status:
        return Status("running", "", cycles=cycles_of(self._events, -1.0, float("inf")), start_s=0.0)

    def _listen(self, output: Output) -> None:
        if isinstance(output, Streamed) and output.sensor == 0:
            self._tilt.add(output.samples)
        elif isinstance(output, Detected) and output.sensor == 0:
            self._events.append(output.event)
            self._rises += output.event.kind == "sit_to_stand"
        elif isinstance(output, Mark) and output.kind == "go":
            self._tilt.zero()
