"""The gateway's side of a remote test.

No command is judged by a wall clock. Each must quote a ticket that this gateway issued moments ago, so one
that was delayed, retained or sent again is refused, also after a restart.
"""

import logging
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final

from firmware_protocols.clock import Clock, Timer
from livests.alarms import alarms
from livests.assessments import figures
from livests.assessments.trial import Result
from livests.entries import Entry, LinkChange
from livests.errors import LivestsError
from livests.home.gateway.monitor import Monitor, Post
from livests.home.messages import REMOTE_ASSESSMENTS, Command
from livests.session import Session

TICKET_S: Final = 3.0
ABANDONED_S: Final = 600.0
"""A test with no marker for this long is ended."""
_WATCHED_S: Final = 5.0
_FRESH_SIGNAL_S: Final = 5.0
_REMOTE: Final = "A remote test: go and the markers reached the home over the network, and include its delay."

_log = logging.getLogger(__name__)


class _LaterClock:
    """Counts from now, as a recording does."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self.began_s = clock, clock.now_s()

    def now_s(self) -> float:
        return self._clock.now_s() - self.began_s

    def call_later(self, delay_s: float, callback: Callable[[], object]) -> Timer:
        return self._clock.call_later(delay_s, callback)


@dataclass
class _Test:
    id: str
    session: Session
    began_s: float
    touched_s: float


class Examiner:
    """A test is a session of its own beside the monitor, on the same packets, with its own recording."""

    def __init__(self, monitor: Monitor, post: Post, new_path: Callable[[], Path]) -> None:
        self._monitor, self._post, self._new_path = monitor, post, new_path
        self._now_s = monitor.clock.now_s
        self.on_test: Callable[[Session], object] = lambda session: None
        self._test: _Test | None = None
        self._tickets: dict[str, float] = {}
        self._obeyed: dict[str, float] = {}
        self._asked_s: float | None = None
        self._answer: dict[str, Any] = {}
        monitor.taps.append(self._tap)

    @property
    def is_testing(self) -> bool:
        return self._test is not None

    @property
    def is_watched(self) -> bool:
        return self._asked_s is not None and self._now_s() - self._asked_s < _WATCHED_S

    def obey(self, command: Command) -> None:
        self._asked_s = self._now_s()
        if command.action != "hello" and command.id not in self._obeyed:
            self._answer = {"answers": command.id, "refusal": self._carry_out(command)}

    def live(self) -> dict[str, Any]:
        """The fields of a `Live` message, with a new ticket."""
        now_s = self._now_s()
        self._tickets, self._obeyed = (
            {name: at_s for name, at_s in known.items() if now_s - at_s <= TICKET_S}
            for known in (self._tickets, self._obeyed)
        )
        self._tickets[ticket := secrets.token_hex(8)] = now_s
        return {
            "ticket": ticket,
            "activity": self._monitor.activity,
            **self._answer,
            **(_shown(self._test) if self._test else {}),
        }

    def end_if_abandoned(self) -> None:
        if self._test and self._now_s() - self._test.touched_s > ABANDONED_S:
            self.end()

    def end(self) -> None:
        test, self._test = self._test, None
        if test is None:
            return
        try:
            test.session.close()
        except LivestsError as error:
            _log.warning("%s", error)
        visit = test.session.pipeline.visit
        for result in visit.results() if visit and not test.session.fault else []:
            self._post("result", test.began_s, {**_qualified(result).as_dict(), "test": test.id})

    def _carry_out(self, command: Command) -> str | None:
        """Returns why not."""
        issued_s = self._tickets.get(command.ticket or "")
        if issued_s is None or self._now_s() - issued_s > TICKET_S:
            return "The command came too late, so nothing was done. Try again."
        self._obeyed[command.id] = self._now_s()
        if command.action == "start":
            self._tickets.clear()  # one ticket starts one test, whatever the command calls itself
            return self._start(command)
        if self._test is None or command.test != self._test.id:
            return "That test has ended."
        self._test.touched_s = self._now_s()
        if command.action == "end":
            self.end()
        elif command.action != "hello":
            self._test.session.press(command.action)
        return None

    def _start(self, command: Command) -> str | None:
        link = self._monitor.link
        if self._test:
            return "A test is running already."
        if command.assessment not in REMOTE_ASSESSMENTS:
            return f"This gateway offers only {', '.join(REMOTE_ASSESSMENTS)}."
        if not (link and link.stream) or self._now_s() - self._monitor.heard_s > _FRESH_SIGNAL_S:
            return "The sensor is not streaming. Ask the person to wear it and come near the gateway."
        setup = replace(self._monitor.setup_now(), assessment=command.assessment, mode="test")
        clock = _LaterClock(self._monitor.clock)
        try:
            session = Session(setup, clock, self._new_path())
        except LivestsError as error:
            _log.warning("The test runs without a recording: %s", error)
            session = Session(setup, clock, None)
        session.put(replace(link, at_s=0.0))
        self._test = _Test(command.id, session, clock.began_s, clock.began_s)
        self.on_test(session)
        return None

    def _tap(self, entry: Entry, _: LinkChange | None) -> None:
        if self._test:
            self._test.session.put(replace(entry, at_s=max(entry.at_s - self._test.began_s, 0.0)))


def _qualified(result: Result) -> Result:
    return replace(result, warnings=(*result.warnings, _REMOTE))


def _shown(test: _Test) -> dict[str, Any]:
    session, visit = test.session, test.session.pipeline.visit
    assert visit is not None
    if session.fault:
        return {"test": test.id, "alarm": "The analysis stopped. End the test and start another."}
    now_s = session.now_s()
    status = visit.status(now_s)
    is_before_go = status.stage == "countdown" and status.start_s is not None
    outcome = []
    if result := status.result:
        outcome = [
            f"{figures.verdict(result)}: {figures.headline(result)}",
            *figures.remarks(_qualified(result)),
        ]
    return {
        "test": test.id,
        "title": f"{visit.assessment.title}, trial {visit.trial_number}",
        "stage": status.stage,
        "prompt": 'Say "Go" when the clock reaches zero.' if is_before_go else status.prompt,
        "count": len(status.cycles),
        "goal": status.goal,
        "clock_s": round(now_s - (status.start_s or 0.0) if is_before_go else status.clock_s(now_s), 2),
        # Only the first sentence: the rest may name devices in the home.
        "alarm": " ".join(f"{alarm.partition('. ')[0]}." for alarm in alarms(session))[:500],
        "outcome": [line[:500] for line in outcome],
    }
