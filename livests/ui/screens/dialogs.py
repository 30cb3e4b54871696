"""Notes, overrides and help. They leave the count in view, and the remote keeps working behind them."""

import math

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalGroup, VerticalScroll
from textual.widgets import Input

from livests.assessments.figures import FIGURES
from livests.assessments.trial import Result
from livests.session import Session
from livests.ui.keys import key_name
from livests.ui.screens.base import EDITING_KEYS, RemoteScreen
from livests.ui.widgets.plain import Plain, plain

_ACTIONS = {
    "advance": "go, then mark, then next trial",
    "undo": "take back the last marker, stop, cancel or override",
    "stop": "end the trial early",
    "cancel": "mark the trial as not valid; nothing is deleted",
    "note": "write a note at this moment",
    "override": "enter your own count or time, with a reason",
    "help": "this page",
    "quit": "leave; everything is saved already",
}
_LIMITS = {"repetitions": ("Stands", 999), "time_s": ("Time in seconds", 3600)}


class _Dialog(RemoteScreen[None]):
    def __init__(self, behind: RemoteScreen[None]) -> None:
        super().__init__(classes="dialog")
        self._behind = behind

    def on_key(self, event: events.Key) -> None:
        if event.key == "escape":
            event.stop()
            event.prevent_default()
            self.leave()

    def leave(self) -> None:
        self.dismiss()

    def takes(self, key: str) -> bool:
        return key not in EDITING_KEYS

    def act(self, action: str) -> None:
        if action in ("advance", "undo", "stop", "cancel"):
            self._behind.act(action)


class NoteDialog(_Dialog):
    def __init__(self, behind: RemoteScreen[None], session: Session) -> None:
        super().__init__(behind)
        self._session, self._opened_s = session, session.clock.now_s()

    def compose(self) -> ComposeResult:
        with VerticalGroup():
            yield Plain("Note, placed at the moment you pressed the key. Enter saves it.")
            yield Input(max_length=500)

    def on_input_submitted(self) -> None:
        self.leave()

    def leave(self) -> None:
        """Esc saves too: some remotes send it."""
        if text := self.query_one(Input).value.strip():
            self._session.mark("note", offset_s=self._opened_s - self._session.clock.now_s(), text=text)
            self.host.tell(f"Noted: {text}")
        self.dismiss()


class OverrideDialog(_Dialog):
    def __init__(self, behind: RemoteScreen[None], session: Session, result: Result) -> None:
        super().__init__(behind)
        self._session = session
        self._inputs = {name: Input(id=name, max_length=8) for name in _LIMITS if name in result.figures}
        self._reason = Input(id="reason", max_length=500)
        self._advice = Plain("Leave a field empty to keep the sensor's value. Enter goes on, Esc closes.")

    def compose(self) -> ComposeResult:
        with VerticalGroup():
            yield self._advice
            with Horizontal():
                for name, field in self._inputs.items():
                    field.border_title = _LIMITS[name][0]
                    yield field
                self._reason.border_title = "Reason"
                yield self._reason

    def act(self, action: str) -> None:
        """The remote rests: "next" would give this override to the wrong trial."""

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input is not self._reason:
            self.focus_next()
            return
        try:
            values = {
                name: _number(name, field.value)
                for name, field in self._inputs.items()
                if field.value.strip()
            }
            if not values or not self._reason.value.strip():
                raise ValueError("Give a value and a reason. Tab moves between the fields.")
        except ValueError as error:
            self._advice.show(plain(f"✘ {error}", "bold"))
            return
        self._session.mark("override", text=self._reason.value.strip(), values=values)
        self.dismiss()


def _number(name: str, text: str) -> float:
    label, limit = _LIMITS[name]
    whole = name == "repetitions"
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value <= limit or (not value.is_integer() if whole else value == 0):
        raise ValueError(f"{label} must be a {'whole' if whole else 'positive'} number, up to {limit}.")
    return value


class HelpDialog(_Dialog):
    def compose(self) -> ComposeResult:
        keys = self.host.settings.keys
        lines = [Text("Keys (Esc closes this page, ↑ ↓ scroll it)", "bold")]
        lines += [
            plain(f"{' '.join(map(key_name, keys[action])):<20} {text}") for action, text in _ACTIONS.items()
        ]
        lines += [Text("Figures", "bold")]
        lines += [plain(f"{figure.label:<20} {figure.definition}") for figure in FIGURES.values()]
        page = Plain()
        page.show(Text("\n").join(lines))
        yield VerticalScroll(page)

    def takes(self, key: str) -> bool:
        return True

    def act(self, action: str) -> None:
        self.dismiss()
        super().act(action)
