"""Sessions without a screen."""

import asyncio
import sys
from dataclasses import replace
from pathlib import Path

import click

from firmware_protocols.types import Request
from livests.acquisition.timing import sleep
from livests.alarms import alarms
from livests.cli.output import inform
from livests.cli.printing import close_and_report, print_events_of
from livests.cli.simulation import radio_for
from livests.entries import Setup
from livests.pipeline import Output, Streamed
from livests.recording.files import check_new
from livests.session import Session, until_first_ends
from livests.sources import stream


async def record(setup: Setup, request: Request, out: Path, seconds: float | None, *, as_json: bool) -> None:
    check_new(out)
    radio, names, room = radio_for([sensor.name for sensor in setup.sensors])
    # Looked for before the file is made, so that a sensor that is not there leaves no empty recording.
    addresses = names if room else [(await radio.find(name)).address for name in names]
    session = Session(replace(setup, simulated=room is not None), radio.clock, out)
    try:
        if room:
            room.join(session, addresses)
        print_events_of(session, str(out), as_json=as_json)
        links = stream(session, radio, addresses, request, patient=False)
        await until_first_ends([links, voice_alarms(session), _time_up(session, seconds)])
    finally:
        close_and_report(session)


async def voice_alarms(session: Session) -> None:
    """Say when something goes wrong, and when it is right again."""
    said: list[str] = []
    while True:
        await asyncio.sleep(0.25)
        current = alarms(session)
        for alarm in current:
            if alarm not in said:
                click.echo("\a" if sys.stderr.isatty() else "", err=True, nl=False)
                inform(f"ALARM: {alarm}")
        if said and not current:
            inform("All is well again.")
        said = current


async def _time_up(session: Session, seconds: float | None) -> None:
    """Counts from the first sample."""
    began = asyncio.Event()

    def listen(output: Output) -> None:
        if isinstance(output, Streamed):
            began.set()

    session.listeners.append(listen)
    await began.wait()
    inform("Recording. Stop with Ctrl-C.")
    if seconds is None:
        await asyncio.Event().wait()
    else:
        await sleep(session.clock, seconds - session.now_s() + 0.1)
