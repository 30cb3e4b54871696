"""Notes, overrides and pages to read. The trial goes on behind them."""

from collections.abc import Sequence

from rich.console import RenderableType
from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalGroup, VerticalScroll
from textual.widgets import Input, Static

from livests.details import OVERRIDES
from livests.errors import InputError
from livests.session import Session
from livests.ui.screens.base import EDITING_KEYS, RemoteScreen
from livests.ui.widgets.plain import Plain, field, plain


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
    def __init__(self, behind: RemoteScreen[None], session: Session, names: Sequence[str]) -> None:
        super().__init__(behind)
        self._session = session
        self._inputs = {
            name: field(name, f"{OVERRIDES[name].label} {OVERRIDES[name].unit}".rstrip(), None, 8)
            for name in names
        }
        self._reason = field("reason", "Reason")
        self._advice = Plain("Leave a field empty to keep the sensor's value. Enter goes on, Esc closes.")

    def compose(self) -> ComposeResult:
        yield VerticalGroup(self._advice, Horizontal(*self._inputs.values(), self._reason, classes="fields"))

    def act(self, action: str) -> None:
        """The remote rests: "next" would give this override to the wrong trial."""

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input is not self._reason:
            self.focus_next()
            return
        try:
            typed = {name: entry.value for name, entry in self._inputs.items() if entry.value.strip()}
            values = {name: OVERRIDES[name].parse(text) for name, text in typed.items()}
            if not values or not self._reason.value.strip():
                raise InputError("Give a value and a reason. Tab moves between the fields.")
        except InputError as error:
            self._advice.show(plain(f"✘ {error}", "bold"))
            return
        self._session.mark("override", text=self._reason.value.strip(), values=values)
        self.dismiss()


class Page(VerticalScroll):
    def __init__(self, content: RenderableType) -> None:
        super().__init__(Static(content))
        self.border_title = "Esc closes, ↑ ↓ scroll"


class PageDialog(_Dialog):
    """Something to read. Any key of the remote closes it; only forward and stop also act, in a trial."""

    def __init__(self, behind: RemoteScreen[None], page: RenderableType, *, urgent: bool = False) -> None:
        super().__init__(behind)
        self._page, self._urgent = page, urgent

    def compose(self) -> ComposeResult:
        yield Page(self._page)

    def takes(self, key: str) -> bool:
        return True

    def act(self, action: str) -> None:
        self.dismiss()
        if self._urgent and action in ("advance", "stop"):
            super().act(action)
