"""The samples of any file that livests reads."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from livests.acquisition.stream import SensorStream
from livests.detection.events import Placement
from livests.entries import Marker
from livests.errors import InputError
from livests.recording.importers import Hints, Note, read_table
from livests.recording.reader import Recording, is_recording
from livests.recording.text import Progress
from livests.samples import Samples


def read_samples(
    path: Path,
    placement: Placement | None = None,
    progress: Progress | None = None,
    note: Note | None = None,
    hints: Hints | None = None,
) -> Iterator[Samples]:
    """Blocks of an export, or of a recording's sensor at `placement` (by default its first)."""
    if not is_recording(path):
        yield from read_table(path, progress, note, replace(hints or Hints(), placement=placement))
        return
    with Recording(path) as recording:
        yield from decoded(recording, sensor_at(recording, placement), progress)


def sensor_at(recording: Recording, placement: Placement | None) -> int:
    placements = [sensor.placement for sensor in recording.setup.sensors]
    if placement and placement not in placements and len(placements) > 1:
        raise InputError(f"{recording.path} has no {placement} sensor. Leave out --placement.")
    return placements.index(placement) if placement in placements else 0


def decoded(recording: Recording, sensor: int, progress: Progress | None = None) -> Iterator[Samples]:
    """One sensor's samples, on the same timeline as the recording's events, without running a detector."""
    origin_s, found = None, False
    for source, samples in _all_samples(recording, progress):
        origin_s = float(samples.time_s[0]) if origin_s is None else origin_s
        if source == sensor:
            found = True
            yield Samples(samples.time_s - origin_s, samples.acc_ms2, samples.gyr_dps)
    if not found:
        raise InputError(f"{recording.path} holds no samples: the sensor never streamed. Record again.")


def _all_samples(recording: Recording, progress: Progress | None) -> Iterator[tuple[int, Samples]]:
    streams = [SensorStream() for _ in recording.setup.sensors]
    for entry in recording.entries(progress):
        if not isinstance(entry, Marker):
            items = streams[entry.sensor].feed(entry)
            yield from ((entry.sensor, item) for item in items if isinstance(item, Samples))
    for sensor, stream in enumerate(streams):
        yield from ((sensor, item) for item in stream.flush() if isinstance(item, Samples))
