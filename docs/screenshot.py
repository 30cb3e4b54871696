"""Draw the README's picture from a simulated trial: python docs/screenshot.py"""

import asyncio
import html
import re
import tempfile
from pathlib import Path

from firmware_protocols.types import Request
from livests.cli.screens import clinic_app
from livests.cli.simulation import Room
from livests.settings import Settings
from simulators.clock import VirtualClock


async def draw(folder: Path) -> str:
    clock = VirtualClock()
    room = Room(["movesense"], clock, "young")
    sensor = {"names": [room.sensors[0].address], "placements": ["thigh"], "participant": "P07"}
    opening = clinic_app(
        Settings(sound=False), room.radio, room, Request(), folder / "a", assessment="5xsts", **sensor
    )
    app = await clock.run(opening)
    async with app.run_test(size=(120, 36)) as pilot:
        await pilot.pause()
        for wait_s in (4.0, 1.0):
            await clock.advance(wait_s)
            await pilot.press("pagedown")
        await clock.advance(13.8)
        app.session.recorder.flush()
        await pilot.pause(0.3)
        picture = app.export_screenshot(title="livests demo", simplify=True)
        await clock.run(app.stop_feeding())
    app.session.close()
    picture = re.sub(r"@font-face \{.*?\}", "", picture, flags=re.DOTALL)  # it would fetch a font
    return re.sub(r'x="([\d.]+)" (y="[\d.]+") textLength="([\d.]+)"([^>]*)>([^<]*)<', on_grid, picture)


def on_grid(text: re.Match[str]) -> str:
    """Place each character in its cell, whichever font the reader's browser finds it in."""
    count = len(html.unescape(text[5]))
    places = " ".join(f"{float(text[1]) + cell * float(text[3]) / count:.0f}" for cell in range(count))
    return f'x="{places}" {text[2]}{text[4]}>{text[5].replace("&#160;", chr(160))}<'


with tempfile.TemporaryDirectory() as scratch:
    Path(__file__).with_suffix(".svg").write_text(asyncio.run(draw(Path(scratch))), encoding="utf-8")
