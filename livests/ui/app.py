"""The applications: a visit in the clinic, a replay, and the browser of past recordings."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace

from textual import events
from textual.app import App
from textual.binding import Binding

from firmware_protocols.clock import Clock
from livests.acquisition.radio import Radio
from livests.alarms import alarms
from livests.assessments.trial import Mark
from livests.entries import Setup
from livests.errors import LivestsError
from livests.history import PastVisit, earlier, visits_in
from livests.pipeline import Output
from livests.session import Feed, Session
from livests.settings import Settings
from livests.ui.cues import Cues
from livests.ui.intake import Intake
from livests.ui.keys import RepeatGuard
from livests.ui.screens.base import RemoteScreen
from livests.ui.screens.browse import BrowseScreen
from livests.ui.screens.details import DetailsScreen
from livests.ui.screens.pick import PickScreen
from livests.ui.screens.signal import SignalScreen
from livests.ui.screens.trial import TrialScreen
from livests.ui.sound import Speaker

_TICK_S = 0.1
_MESSAGE_S = 3.0
_QUIT_AGAIN = "A trial is running. Press the key again to quit."

Begin = Callable[[Setup, Sequence[str]], tuple[Session, Feed]]
"""Opens the recording, given the setup and the sensors' addresses."""


class _Livests(App[None]):
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS = [Binding("ctrl+c,ctrl+q", "quit", priority=True)]  # noqa: RUF012
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (116, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]  # noqa: RUF012


class BrowseApp(_Livests):
    def __init__(self, visits: Sequence[PastVisit]) -> None:
        super().__init__()
        self._visits = visits

    def on_mount(self) -> None:
        self.push_screen(BrowseScreen(self._visits))


class SessionApp(_Livests):
    """Keeps a session fed, the screens fresh and the sounds on time. Whoever runs it closes the session."""

    def __init__(self, settings: Settings, clock: Clock) -> None:
        super().__init__()
        self.settings, self.guard, self.speaker = settings, RepeatGuard(), Speaker(self.bell)
        self.session: Session | None = None
        self.failure: Exception | None = None
        self.is_exhausted = False
        """The source has nothing more to give."""
        self._clock, self._cues = clock, Cues()
        self._feeding: asyncio.Task[None] | None = None
        self._said = ("", 0.0)

    def on_mount(self) -> None:
        self.set_interval(_TICK_S, self.tick)

    def on_unmount(self) -> None:
        self.speaker.close()

    async def on_event(self, event: events.Event) -> None:
        # Seen here, before any screen, so that a key held across a change of screen is still known as held.
        if isinstance(event, events.Key) and not event.is_forwarded:
            self.guard.see(self.settings.action_of(event.key, event.character), self._clock.now_s())
        await super().on_event(event)

    def tick(self) -> None:
        if not self.is_running or self._exit:
            return
        self._sound()
        for screen in self.screen_stack:
            if isinstance(screen, RemoteScreen) and screen.is_mounted:
                screen.tick()

    def tell(self, message: str) -> None:
        """Show this in place of the prompt for a moment."""
        self._said = (message, self._clock.now_s())
        self.tick()

    def message(self) -> str:
        message, since_s = self._said
        return message if self._clock.now_s() - since_s < _MESSAGE_S else ""

    def fail(self, error: Exception) -> None:
        self.failure = error
        self.exit()

    async def action_quit(self) -> None:
        self.ask_to_quit()

    def ask_to_quit(self) -> None:
        self.exit()

    def feed(self, session: Session, feed: Feed) -> None:
        self.session = session
        session.listeners.append(self._sound_go_on_time)
        self._feeding = asyncio.create_task(self._feed(session, feed))

    async def stop_feeding(self) -> None:
        if self._feeding:
            self._feeding.cancel()
            await asyncio.wait([self._feeding])

    async def _feed(self, session: Session, feed: Feed) -> None:
        try:
            await feed(session)
        except Exception as error:
            self.fail(error)
        else:
            session.end()
            self.is_exhausted = True

    def _sound_go_on_time(self, output: Output) -> None:
        """The person starts on that sound, so it cannot wait for the next redraw."""
        if isinstance(output, Mark) and output.kind == "go" and self.session:
            self._clock.call_later(output.time_s - self.session.now_s() + 0.002, self._sound)

    def _sound(self) -> None:
        if self.session is None or not self.settings.sound or not self.is_running:
            return
        visit, now_s = self.session.pipeline.visit, self.session.now_s()
        status, alarmed = visit.status(now_s) if visit else None, bool(alarms(self.session))
        for cue in self._cues.due(status, now_s, alarmed=alarmed, clock_s=self._clock.now_s()):
            self.speaker.play(cue)


class ClinicApp(SessionApp):
    def __init__(self, settings: Settings, radio: Radio, intake: Intake, begin: Begin) -> None:
        super().__init__(settings, radio.clock)
        self._radio, self._intake, self._begin = radio, intake, begin

    def on_mount(self) -> None:
        self.run_worker(self._lead_through())

    def ask_to_quit(self) -> None:
        visit = self.session.pipeline.visit if self.session else None
        stage = visit.status(self.session.now_s()).stage if visit and self.session else "ready"
        if stage in ("countdown", "running") and self.message() != _QUIT_AGAIN:
            self.tell(_QUIT_AGAIN)
        else:
            self.exit()

    async def _lead_through(self) -> None:
        intake = self._intake
        if not intake.sensors:
            intake = replace(intake, sensors=(await self.push_screen_wait(PickScreen(self._radio)),))
        if not intake.placements or intake.participant is None:
            intake = await self.push_screen_wait(DetailsScreen(intake))
        while True:
            try:
                session, feed = self._begin(intake.setup(), [found.address for found in intake.sensors])
                break
            except LivestsError as error:
                intake = await self.push_screen_wait(DetailsScreen(intake, f"✘ {error}"))
        self.feed(session, feed)
        trial = TrialScreen(session)
        self.run_worker(self._look_up_history(session, trial))
        await self.push_screen_wait(SignalScreen(session))
        await self.push_screen(trial)

    async def _look_up_history(self, session: Session, trial: TrialScreen) -> None:
        if session.recorder and session.setup.participant:
            visits = await asyncio.to_thread(visits_in, [session.recorder.path.parent])
            others = [visit for visit in visits if visit.path != session.recorder.path]
            trial.history = earlier(others, session.setup, session.started)


class ReplayApp(SessionApp):
    def __init__(self, settings: Settings, session: Session, feed: Feed) -> None:
        super().__init__(settings, session.clock)
        self.session, self._source = session, feed

    async def on_mount(self) -> None:  # type: ignore[override]
        assert self.session is not None
        await self.push_screen(TrialScreen(self.session, watching=True))
        self.feed(self.session, self._source)
