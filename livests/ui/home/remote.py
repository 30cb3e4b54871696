"""Lead a chair-stand test in someone's home."""

import math
import time
from typing import TYPE_CHECKING, Final, cast

from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.screen import Screen

from livests.assessments.registry import ASSESSMENTS
from livests.home.messages import REMOTE_ASSESSMENTS, Live, RemoteAction
from livests.home.remote import Remote
from livests.pipeline import REPEAT_S
from livests.ui.home.widgets import Alarm
from livests.ui.widgets.big import Big
from livests.ui.widgets.plain import Plain

if TYPE_CHECKING:
    from livests.ui.home.app import HomeApp

_MARKERS: Final[dict[str, RemoteAction]] = {
    "enter": "advance",
    "space": "advance",
    "s": "stop",
    "c": "cancel",
    "backspace": "undo",
}
_FORWARD: Final = {"ready": "go", "running": "mark", "finishing": "mark", "done": "next trial"}
_BEFORE: Final = "Have the person on the phone or on video, seated, with someone near if they may fall."


class RemoteTestScreen(Screen[None]):
    def __init__(self, gateway: str, assessment: str = REMOTE_ASSESSMENTS[0]) -> None:
        super().__init__()
        self.remote, self._assessment = Remote(gateway), assessment
        self._heading, self._alarm, self._keys = Plain(id="heading"), Alarm(), Plain(id="keys")
        self._count, self._clock = Big(id="count"), Big(id="clock")
        self._prompt, self._outcome = Plain(id="prompt"), Plain(id="outcome")
        self._pressed = ("", 0.0)

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._alarm, Horizontal(self._count, self._clock, id="big"))
        yield from (self._prompt, self._outcome, self._keys)

    def on_mount(self) -> None:
        app = cast("HomeApp", self.app)
        self.run_worker(app.guarded(self.remote.run(app.broker)))
        self.set_interval(0.1, self._draw)

    async def on_key(self, event: events.Key) -> None:
        event.stop()
        (last, last_s), self._pressed = self._pressed, (event.key, time.monotonic())
        live = self.remote.live
        if event.key == last and time.monotonic() - last_s < REPEAT_S and event.key in _MARKERS:
            return  # a held key must not start a test and then say go
        if event.key in ("escape", "q"):
            await self.remote.end()
            self.dismiss()
        elif live and live.test and event.key in _MARKERS:
            self.remote.send(_MARKERS[event.key])
        elif live and not live.test and event.key == "enter":
            self.remote.send("start", self._assessment)
        elif event.key == "a":
            following = REMOTE_ASSESSMENTS.index(self._assessment) + 1
            self._assessment = REMOTE_ASSESSMENTS[following % len(REMOTE_ASSESSMENTS)]

    def _draw(self) -> None:
        remote, live = self.remote, self.remote.live
        test = live if live and live.test else None
        title = test.title if test else ASSESSMENTS[self._assessment].title
        doing = f" · activity: {live.activity.replace('_', ' ')}" if live and live.activity else ""
        self._heading.show(f"{remote.gateway} · {title}{doing}")
        silent = "" if live else remote.trouble or "Waiting for the gateway. It may be offline."
        self._alarm.raise_all([text for text in (silent, remote.refusal, live and live.alarm) if text])
        goal = f" of {test.goal}" if test and test.goal else ""
        self._count.display_value(str(test.count) if test else "-", f"Stands{goal}")
        self._clock.display_value(_clock_text(remote.clock_s), "Seconds")
        self._prompt.show(test.prompt if test else _BEFORE)
        self._outcome.show("\n".join(test.outcome) if test else "")
        self._keys.show(_keys(test))


def _clock_text(clock_s: float | None) -> str:
    if clock_s is None:
        return "-"
    return f"-{math.ceil(-clock_s)}" if clock_s < 0 else f"{clock_s:.1f}"


def _keys(test: Live | None) -> str:
    if test is None:
        return "Enter start   a another test   Esc leave"
    forward = f"Enter {_FORWARD[test.stage]}   " if test.stage in _FORWARD else ""
    return f"{forward}s stop   c cancel   Backspace undo   Esc end and save"
