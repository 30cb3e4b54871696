"""Turn a file into something that feeds a session."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from firmware_protocols.types import Request
from livests.acquisition.timing import sleep
from livests.assessments.trial import Mark
from livests.cli.output import inform
from livests.cli.simulation import virtual_radio
from livests.details import with_details
from livests.detection import Mode, Placement, Posture
from livests.entries import LinkChange, Marker, Setup, WornSensor
from livests.errors import InputError
from livests.offline import required, worn_at
from livests.recording.importers import Hints
from livests.recording.reader import Recording, is_recording
from livests.recording.samples import read_samples, sensor_at
from livests.review import Review
from livests.samples import Samples
from livests.session import Feed, Session, until_first_ends
from livests.sources import play, stream
from simulators.clock import VirtualClock
from simulators.faults import PROFILES, RADIO_DELAY_S
from simulators.motion import RecordedMotion
from simulators.sensors.base import VirtualSensor
from simulators.sensors.registry import VIRTUAL_SENSORS

_POLL_S = 0.1


@dataclass(frozen=True)
class Playback:
    setup: Setup
    clock: VirtualClock
    feed: Feed


def prepare(
    path: Path,
    family: str | None,
    placement: Placement | None,
    assessment: str | None,
    mode: Mode | None,
    speed: float,
    faults: str,
    seed: int,
    hints: Hints,
    details: Mapping[str, Any] | None = None,
    start: Posture | None = None,
) -> Playback:
    clock = VirtualClock(speed)

    def asked(setup: Setup) -> Setup:
        setup = replace(setup, start=start or setup.start)
        chosen = mode or ("test" if assessment else setup.mode)
        return with_details(
            replace(setup, assessment=assessment or setup.assessment, mode=chosen), details or {}
        )

    marks: list[Mark] = []
    is_recorded = is_recording(path)
    if is_recorded:
        with Recording(path) as recording:
            setup, recorded_as = (
                asked(worn_at(recording.setup, placement)),
                _family(recording),
            )
            if assessment and not any(isinstance(e, Marker) and e.kind == "go" for e in recording.entries()):
                setup = replace(setup, hands_free=True)
            if family in (None, recorded_as) and faults == "none":
                return Playback(setup, clock, lambda session: clock.run(_play_again(session, clock, path)))
            family, setup = (
                family or recorded_as,
                replace(setup, sensors=(setup.sensors[sensor_at(recording, placement)],)),
            )
            marks = Review(path).marks  # those in force
    blocks = read_samples(path, placement, note=inform, hints=hints)
    first = next(blocks)
    if not is_recorded:
        setup = Setup((WornSensor(path.name, required(placement, path, hints)),), hands_free=True)
        setup = asked(replace(setup, start="sitting" if assessment else None))
    motion = _motion(first, blocks)
    sensor = VIRTUAL_SENSORS[family or "movesense"](motion, clock, PROFILES[faults], seed)
    request = Request(gyroscope=first.gyr_dps is not None)
    return Playback(setup, clock, lambda session: clock.run(_serve(session, sensor, motion, request, marks)))


def _family(recording: Recording) -> str:
    for entry in recording.entries():
        if isinstance(entry, LinkChange) and entry.stream and entry.sensor == 0:
            return entry.stream.family
    raise InputError(f"{recording.path} holds no samples: the sensor never streamed. Record again.")


def _motion(first: Samples, rest: Iterator[Samples]) -> RecordedMotion:
    absent = first.gyr_dps is None  # the link is then told to ignore the virtual gyroscope
    return RecordedMotion(
        (block.time_s, block.acc_ms2, np.zeros_like(block.acc_ms2) if absent else block.gyr_or_nan())
        for block in itertools.chain([first], rest)
    )


async def _play_again(session: Session, clock: VirtualClock, path: Path) -> None:
    with Recording(path) as recording:
        await play(session, clock, recording.entries())


async def _serve(
    session: Session, sensor: VirtualSensor, motion: RecordedMotion, request: Request, marks: Sequence[Mark]
) -> None:
    radio = virtual_radio([sensor], sensor.clock)
    link = stream(session, radio, [sensor.address], request, patient=False)
    await until_first_ends([link, _direct(session, sensor, motion, marks)])


async def _direct(
    session: Session, sensor: VirtualSensor, motion: RecordedMotion, marks: Sequence[Mark]
) -> None:
    """Set the markers at their places in the motion, and return when all of it has arrived."""
    clock = sensor.clock
    while (info := session.pipeline.health().info) is None or sensor.motion_began_s is None:
        await sleep(clock, _POLL_S)
    began_s = sensor.motion_began_s + RADIO_DELAY_S
    for mark in marks:
        press = partial(
            session.mark, mark.kind, offset_s=mark.time_s - mark.pressed_s, text=mark.text, values=mark.values
        )
        clock.call_later(began_s + mark.pressed_s - clock.now_s(), press)
    last_mark_s = max((mark.pressed_s for mark in marks), default=0.0)
    in_flight_s = info.frame_interval_s + sensor.air.faults.longest_stall_s
    while (now_s := clock.now_s() - began_s) <= last_mark_s or not motion.ends_by(now_s - in_flight_s):
        await sleep(clock, _POLL_S)
