"""The applications: the board of all homes, and one remote test."""

from collections.abc import Coroutine
from typing import Any

from textual.app import App
from textual.binding import Binding

from livests.home.broker import Broker
from livests.home.overview import Overview
from livests.ui.home.board import BoardScreen
from livests.ui.home.remote import RemoteTestScreen
from livests.ui.running import run_screen


class HomeApp(App[None]):
    CSS_PATH = "home.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS = [Binding("ctrl+c,ctrl+q", "quit", priority=True)]  # noqa: RUF012

    def __init__(self, broker: Broker) -> None:
        super().__init__()
        self.broker = broker
        self.failure: Exception | None = None

    async def guarded(self, work: Coroutine[Any, Any, None]) -> None:
        """If the work fails, leave the screen, for the command to say why."""
        try:
            await work
        except Exception as error:
            self.failure = error
            self.exit()

    async def action_quit(self) -> None:
        if isinstance(self.screen, RemoteTestScreen):
            await self.screen.remote.end()
        self.exit()

    async def show(self) -> None:
        await run_screen(self)
        if self.failure:
            raise self.failure


class BoardApp(HomeApp):
    def __init__(self, broker: Broker, overview: Overview) -> None:
        super().__init__(broker)
        self._overview = overview

    async def on_mount(self) -> None:
        await self.push_screen(BoardScreen(self._overview))
        self.run_worker(self.guarded(self._overview.run(self.broker)))


class RemoteTestApp(HomeApp):
    def __init__(self, broker: Broker, gateway: str, assessment: str) -> None:
        super().__init__(broker)
        self._gateway, self._assessment = gateway, assessment

    async def on_mount(self) -> None:
        await self.push_screen(RemoteTestScreen(self._gateway, self._assessment), lambda _: self.exit())
