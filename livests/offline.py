"""Run the causal detector over a whole file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from livests.detection import Detector, Mode, Placement, Posture, Transition
from livests.entries import Entry, Setup
from livests.errors import InputError
from livests.pipeline import Detected, Output, Pipeline
from livests.recording.importers import Hints, Note, stated_placement
from livests.recording.reader import Recording, is_recording
from livests.recording.samples import read_samples, sensor_at
from livests.recording.text import Progress


def detect(
    path: Path,
    placement: Placement | None = None,
    mode: Mode | None = None,
    start: Posture | None = None,
    progress: Progress | None = None,
    note: Note | None = None,
    hints: Hints | None = None,
) -> Iterator[Transition]:
    """The events in a table or a recording. What is not given comes from the recording."""
    if is_recording(path):
        with Recording(path) as recording:
            sensor, setup = sensor_at(recording, placement), worn_at(recording.setup, placement)
            setup = replace(setup, mode=mode or setup.mode, start=start or setup.start)
            for output in outputs(Pipeline(setup), recording.entries(progress)):
                if isinstance(output, Detected) and output.sensor == sensor:
                    yield output.event
        return
    detector = None
    for block in read_samples(path, placement, progress, note, hints):
        if detector is None:
            placement = required(placement, path, hints)
            detector = Detector(placement, mode=mode or "test", start=start)
        yield from detector.feed(block.time_s, block.acc_ms2, block.gyr_dps)
    if detector:
        yield from detector.finish()
        if note and placement == "thigh" and detector.phase == "unknown":
            remedy = "It needs some walking" if mode == "home" else "Add --start sitting or standing"
            note(f"{path}: which way is upright never became clear, so rises may be missing. {remedy}.")


def outputs(pipeline: Pipeline, entries: Iterable[Entry]) -> Iterator[Output]:
    for entry in entries:
        yield from pipeline.feed(entry)
    yield from pipeline.finish()


def worn_at(setup: Setup, placement: Placement | None) -> Setup:
    """Correct the placement of a single sensor, for when the wrong one was entered."""
    if placement is None or len(setup.sensors) > 1:
        return setup
    return replace(setup, sensors=(replace(setup.sensors[0], placement=placement),))


def required(placement: Placement | None, path: Path, hints: Hints | None = None) -> Placement:
    """The placement that was given, or else the one that the export states."""
    placement = placement or stated_placement(path, hints)
    if placement is None:
        raise InputError(f"{path} does not say where the sensor was worn. Add --placement lumbar or thigh.")
    return placement
