"""What feeds a session: sensors over a radio, or the entries of an earlier session."""

from collections.abc import Iterable

from firmware_protocols.clock import Clock
from firmware_protocols.types import Request
from livests.acquisition.link import Link
from livests.acquisition.radio import Radio
from livests.acquisition.timing import sleep
from livests.entries import Entry
from livests.session import Session, until_first_ends


async def stream(
    session: Session, radio: Radio, names: Iterable[str], request: Request, *, patient: bool
) -> None:
    """Stream from the named sensors, in the order of the session's setup, until cancelled."""
    links = [
        Link(radio, name, request, session.put, sensor=i, patient=patient) for i, name in enumerate(names)
    ]
    await until_first_ends(link.run() for link in links)


async def play(session: Session, clock: Clock, entries: Iterable[Entry]) -> None:
    """Feed recorded entries with their own arrival times, which is what makes the outcome identical."""
    for entry in entries:
        if entry.at_s > clock.now_s():
            await sleep(clock, entry.at_s - clock.now_s())
        session.put(entry)
