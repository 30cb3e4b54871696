"""Sessions with a screen."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from firmware_protocols.types import Request
from livests.acquisition.radio import Radio
from livests.assessments.seat_heights import HEIGHTS_PERCENT
from livests.cli.output import inform
from livests.cli.printing import close_and_report
from livests.cli.simulation import Room
from livests.detection import Placement
from livests.entries import Setup
from livests.errors import LivestsError
from livests.recording.files import check_new
from livests.session import Feed, Session
from livests.settings import Settings, new_recording_path
from livests.sources import stream
from livests.ui.app import ClinicApp, SessionApp
from livests.ui.intake import Intake
from livests.ui.running import run_screen


async def show(app: SessionApp) -> None:
    """However the screen ends, stop the sensors, close the recording and print the results."""
    try:
        await run_screen(app)
    finally:
        try:
            await app.stop_feeding()
        finally:
            if app.session:
                close_and_report(app.session)
    if app.failure:
        raise app.failure
    if app.return_code:
        raise LivestsError("The screen failed, as shown above. Please report this.")


async def clinic_app(
    settings: Settings,
    radio: Radio,
    room: Room | None,
    request: Request,
    out: Path | None,
    *,
    assessment: str,
    names: Sequence[str] = (),
    placements: Sequence[Placement] = (),
    participant: str | None = None,
    details: Mapping[str, Any] | None = None,
) -> ClinicApp:
    """Everything that can be refused is refused here, before anyone is asked to sit down."""
    check_new(out or new_recording_path("", datetime.now()))
    sensors = []
    for name in names:
        if not room:
            inform(f"Looking for {name} ...")
        sensors.append(await radio.find(name))
    if len({found.address for found in sensors}) < len(sensors):
        raise LivestsError("Both names fit the same sensor. Name each by its address, from 'livests scan'.")

    def begin(setup: Setup, addresses: Sequence[str]) -> tuple[Session, Feed]:
        setup = replace(setup, countdown_s=settings.countdown_s, simulated=room is not None)
        session = Session(setup, radio.clock, out or new_recording_path(setup.participant, datetime.now()))
        if room:
            room.join(session, addresses)
        return session, lambda fed: stream(fed, radio, addresses, request, patient=True)

    details = {"height_order": tuple(random.sample(HEIGHTS_PERCENT, len(HEIGHTS_PERCENT))), **(details or {})}
    intake = Intake(assessment, tuple(sensors), tuple(placements), participant, details)
    return ClinicApp(settings, radio, intake, begin)
