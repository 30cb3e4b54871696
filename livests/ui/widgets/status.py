"""What is always in view: who is tested, the link, the file, and any alarm."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalGroup

from livests.acquisition.stream import Health
from livests.alarms import alarms
from livests.session import Session
from livests.ui.widgets.plain import Plain, plain

_LINK = {
    "searching": "○ searching",
    "connecting": "○ connecting",
    "streaming": "● linked",
    "lost": "✘ LINK LOST",
    "stopped": "■ ended",
}
_NOTICEABLE_DELAY_S = 0.5


class StatusBar(VerticalGroup):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._heading, self._alarm = Plain(id="heading"), Plain(id="alarm")
        self._links = [Plain(classes="link") for _ in session.setup.sensors]

    def compose(self) -> ComposeResult:
        yield self._heading
        yield from self._links
        yield self._alarm

    def show(self, step: str) -> None:
        session, setup = self._session, self._session.setup
        who = [step, setup.participant, "SIMULATED" if setup.simulated else ""]
        heading, saving = plain(" · ".join(filter(None, who))), _saving(session)
        heading.truncate(max(self.size.width - 4 - len(saving), 0), overflow="ellipsis", pad=True)
        self._heading.show(heading + Text(f"  {saving}"))
        for index, (line, sensor) in enumerate(zip(self._links, setup.sensors, strict=True)):
            line.show(f"{sensor.placement} {_link(session.pipeline.health(index))}")
        current = alarms(session)
        self._alarm.show("\n".join(f"!! {alarm}" for alarm in current))
        self._alarm.display = bool(current)


def _link(health: Health) -> str:
    live = health.state == "streaming" and health.rate_hz is not None
    at_least = "" if health.sees_every_loss else "≥"
    parts = [
        _LINK[health.state],
        f"{health.rate_hz:.1f} Hz" if live else "- Hz",
        f"loss {at_least}{100 * health.recent_loss:.1f} %" if live else "loss -",
        "battery -" if health.battery_percent is None else f"battery {health.battery_percent} %",
    ]
    if live and health.delay_s is not None and health.delay_s > _NOTICEABLE_DELAY_S:
        parts.append(f"delay {health.delay_s:.1f} s")
    if health.malformed:
        parts.append(f"{health.malformed} bad")
    return "  ".join(parts)


def _saving(session: Session) -> str:
    if session.recorder is None:
        return "replay, not saved"
    if session.recorder.failure:
        return "✘ NOT SAVING"
    return f"● saving {session.recorder.bytes_written // 1000} kB"
