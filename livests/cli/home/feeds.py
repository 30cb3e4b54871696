"""Run a gateway on a sensor, a simulated person or a file."""

import hashlib
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from firmware_protocols.types import Request
from livests.acquisition.radio import Radio
from livests.cli.home.resident import Resident
from livests.cli.playback import prepare
from livests.cli.simulation import Room, radio_for
from livests.detection import Placement
from livests.entries import Setup, WornSensor
from livests.home.broker import Broker
from livests.home.config import GatewayConfig
from livests.home.gateway.service import Gateway, Replay
from livests.recording.importers import Hints
from livests.recording.samples import read_samples
from livests.sources import stream


async def live(config: GatewayConfig, broker: Broker) -> None:
    radio, (name,), room = radio_for([config.sensor or ""])
    await streamed(config, broker, radio, name, room)


async def streamed(
    config: GatewayConfig,
    broker: Broker,
    radio: Radio,
    name: str,
    room: Room | None,
    *,
    is_restless: bool = True,
) -> None:
    setup = Setup((WornSensor(name, config.placement),), config.id, simulated=room is not None)
    request = Request(rate_hz=config.rate_hz, gyroscope=config.gyroscope)
    with Gateway(config, setup, radio.clock) as gateway:
        if room:
            Resident(room, config.placement, gateway.examiner, is_restless=is_restless)
        await gateway.run(broker, partial(stream, radio=radio, names=[name], request=request, patient=True))


async def replayed(
    config: GatewayConfig,
    broker: Broker,
    path: Path,
    family: str | None,
    speed: float,
    start_utc_s: float | None,
    hints: Hints,
) -> None:
    playback = prepare(path, family, config.placement, None, "home", speed, "none", 0, hints)
    digest, duration_s = _surveyed(path, config.placement, hints)
    # Early enough that no message is dated in the future.
    start_utc_s = start_utc_s or (time.time() - duration_s * max(1 - 1 / speed, 0.0)) // 60 * 60
    replay = Replay(f"{digest} {config.placement} {family or ''}".strip(), start_utc_s)
    sensor = [worn.placement for worn in playback.setup.sensors].index(config.placement)
    setup = replace(playback.setup, sensors=(playback.setup.sensors[sensor],), participant=config.id)
    with Gateway(config, setup, playback.clock, replay) as gateway:
        gateway.monitor.source_sensor = sensor
        playback.clock.hurry(gateway.resumes_at_s)
        await gateway.run(broker, playback.feed)


def _surveyed(path: Path, placement: Placement, hints: Hints) -> tuple[str, float]:
    """The samples' fingerprint and duration. A bad file fails here, before anything is sent."""
    digest, duration_s = hashlib.sha256(), 0.0
    for block in read_samples(path, placement, hints=hints):
        digest.update(np.column_stack([block.time_s, block.acc_ms2, block.gyr_or_nan()]).tobytes())
        duration_s = float(block.time_s[-1])
    return digest.hexdigest()[:32], duration_s
