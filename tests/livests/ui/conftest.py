from contextlib import asynccontextmanager

import pytest

from firmware_protocols.types import Request
from livests.cli.screens import clinic_app
from livests.cli.simulation import Room
from livests.settings import Settings
from livests.ui.screens.trial import TrialScreen
from livests.ui.sound import Speaker
from simulators.clock import VirtualClock
from tests.clinic import Clinic


class Tester:
    """Works the screen through Textual's pilot, while time moves only when she waits."""

    __test__ = False

    def __init__(self, app, pilot, clock, room, heard):
        self.app, self.pilot, self.clock, self.room, self.heard = app, pilot, clock, room, heard

    @property
    def clinic(self):
        return Clinic(self.clock, self.room, self.app.session)

    @property
    def markers(self):
        return [mark.kind for mark in self.app.session.pipeline.visit.marks]

    async def wait(self, duration_s):
        await self.clock.advance(duration_s)
        self.app.tick()

    async def press(self, *keys, after_s=0.8):
        for key in keys:
            await self.wait(after_s)
            await self.pilot.press(key)

    async def type(self, text):
        await self.pilot.press(*text)

    async def sees(self):
        """The text that is really on the screen."""
        for _ in range(2):  # the first round may change the layout
            self.app.tick()
            await self.pilot.pause()
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def to_trial(self):
        await self.pilot.pause()
        await self.press("pagedown", after_s=3)
        await self.pilot.pause()
        assert isinstance(self.app.screen, TrialScreen)


@pytest.fixture
def heard(monkeypatch):
    cues = []
    monkeypatch.setattr(Speaker, "play", lambda self, cue: cues.append(cue))
    return cues


@pytest.fixture
def screen(tmp_path, heard):
    @asynccontextmanager
    async def open_screen(
        assessment="5xsts",
        size=(80, 24),
        settings=None,
        ask=False,
        placement="thigh",
        participant="P1",
        **details,
    ):
        clock = VirtualClock()
        room = Room(["movesense"], clock, "young")
        given = (
            {}
            if ask
            else {"names": [room.sensors[0].address], "placements": [placement], "participant": participant}
        )
        out = tmp_path / "visit.livests"
        app = await clock.run(
            clinic_app(
                settings or Settings(),
                room.radio,
                room,
                Request(),
                out,
                assessment=assessment,
                details=details,
                **given,
            )
        )
        async with app.run_test(size=size) as pilot:
            tester = Tester(app, pilot, clock, room, heard)
            try:
                if not ask:
                    await tester.to_trial()
                yield tester
            finally:
                await clock.run(app.stop_feeding())
                if app.session:
                    app.session.close()

    return open_screen
