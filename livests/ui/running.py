"""Run a screen inside a command that can be cancelled."""

import asyncio

from textual.app import App


async def run_screen(app: App[None]) -> None:
    """Until the user quits or this is cancelled. Either way the terminal is given back."""
    screen = asyncio.create_task(app.run_async())
    try:
        await asyncio.shield(screen)
    except asyncio.CancelledError:
        app.exit()
        await screen
