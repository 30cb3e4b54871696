"""Write a recording as a Motion-BIDS data set."""

import hashlib
import json
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from firmware_protocols.registry import FAMILIES
from livests._version import __version__
from livests.recording.exporters.plain_table import formatted
from livests.recording.exporters.records import delimited
from livests.recording.files import check_new, unwritable, write_text, writing
from livests.recording.reader import Recording
from livests.recording.samples import decoded
from livests.review import Review
from livests.samples import Samples

_OLDEST_YEARS = 89  # BIDS caps ages here, for privacy
_README = """Motion of one person, recorded and exported with livests.

Axes are the sensor's own, as it was worn, and acceleration includes gravity. Lost samples are left out: the
latency channel has each sample's time. Events are the livests detector's and the tester's markers.
"""
_EVENT_COLUMNS = {
    "onset": {"Description": "Time from this sensor's first sample.", "Units": "s"},
    "duration": {"Description": "Zero for a marker.", "Units": "s"},
    "trial_type": {
        "Description": "A detected transition, a gap in the signal, or a marker set by the tester."
    },
    "note": {"Description": "The text of a marker."},
}


def write_bids(folder: Path, review: Review) -> None:
    check_new(folder)
    try:
        folder.mkdir(mode=0o700)
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        _write(folder, review)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _write(folder: Path, review: Review) -> None:
    setup, subject = review.setup, f"sub-{_label(review.setup.participant)}"
    generated = [{"Name": "livests", "Version": __version__}]
    name = "Simulated sit-to-stand recording" if setup.simulated else "Sit-to-stand recording"
    _json(
        folder / "dataset_description.json",
        {"Name": name, "BIDSVersion": "1.10.0", "DatasetType": "raw", "GeneratedBy": generated},
    )
    write_text(folder / "README", _README)
    age = setup.person.age_years and min(setup.person.age_years, _OLDEST_YEARS)
    _tsv(
        folder / "participants.tsv",
        [{"participant_id": subject, "age": age, "sex": setup.person.sex, "code": setup.participant}],
    )
    _json(
        folder / "participants.json", {"code": {"Description": "The participant's code as it was entered."}}
    )
    task, scans = _label(setup.assessment or "free", unique=False), []
    for index, sensor in enumerate(setup.sensors):
        if review.health(index).received:
            stem = f"motion/{subject}_task-{task}_tracksys-{sensor.placement}"
            first_s = _write_sensor(f"{folder / subject / stem}", review, index)
            scans.append(
                {"filename": f"{stem}_motion.tsv", "acq_time": review.wall_time(first_s).isoformat()}
            )
    _tsv(folder / subject / f"{subject}_scans.tsv", scans)


def _write_sensor(stem: str, review: Review, index: int) -> float:
    """Returns the time of its first sample."""
    placement, health = review.setup.sensors[index].placement, review.health(index)
    assert health.info is not None
    kinds = [("acc", "ACCEL", "m/s^2"), ("gyr", "GYRO", "deg/s")][
        : 1 if health.info.gyr_range_dps is None else 2
    ]
    where = {"tracked_point": placement}
    channels: list[dict[str, Any]] = [
        {
            "name": f"{name}_{axis}",
            "component": axis,
            "type": kind,
            **where,
            "units": units,
            "placement": placement,
        }
        for name, kind, units in kinds
        for axis in "xyz"
    ]
    channels.append(
        {
            "name": "latency",
            "component": None,
            "type": "LATENCY",
            **where,
            "units": "s",
            "placement": placement,
        }
    )
    _tsv(Path(f"{stem}_channels.tsv"), channels)
    with Recording(review.path) as recording:
        first_s = _write_motion(Path(f"{stem}_motion.tsv"), decoded(recording, index), 3 * len(kinds))
    sidecar = {
        "TaskName": review.setup.assessment or "free",
        "SamplingFrequency": health.info.rate_hz,
        "SamplingFrequencyEffective": round(health.rate_hz or health.info.rate_hz, 3),
        "ManufacturersModelName": FAMILIES[health.info.family].title,
        "MissingValues": "n/a",
        "TrackedPointsCount": 1,
        "MotionChannelCount": len(channels),
        "LATENCYChannelCount": 1,
        **{f"{kind}ChannelCount": 3 for _, kind, _ in kinds},
    }
    _json(Path(f"{stem}_motion.json"), sidecar)
    _write_events(stem, review, index, first_s)
    return first_s


def _write_motion(path: Path, blocks: Iterable[Samples], width: int) -> float:
    first_s = None
    with writing(path) as file:
        for block in blocks:
            first_s = float(block.time_s[0]) if first_s is None else first_s
            values = np.hstack([block.acc_ms2, block.gyr_or_nan()])[:, :width]
            file.write(
                formatted(np.column_stack([values, block.time_s - first_s]), "\t")
                .replace("nan", "n/a")
                .encode()
            )
    return first_s or 0.0


def _write_events(stem: str, review: Review, index: int, first_s: float) -> None:
    spans = [(event.start_s, event.end_s, str(event.kind), "") for event in review.events[index]]
    spans += [(gap.start_s, gap.end_s, "gap", "") for sensor, gap in review.gaps if sensor == index]
    spans += [(mark.time_s, mark.time_s, f"marker_{mark.kind}", mark.text) for mark in review.marks]
    rows = [
        dict(
            zip(
                _EVENT_COLUMNS,
                (round(start_s - first_s, 4), round(end_s - start_s, 4), kind, text),
                strict=True,
            )
        )
        for start_s, end_s, kind, text in sorted(spans)
    ]
    if rows:
        _tsv(Path(f"{stem}_events.tsv"), rows)
        _json(Path(f"{stem}_events.json"), _EVENT_COLUMNS)


def _label(text: str, *, unique: bool = True) -> str:
    """Letters and digits only. A digest keeps P-1 and P1 apart."""
    kept = re.sub(r"[^A-Za-z0-9]", "", text)[:32]
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6] if unique and kept != text else ""
    return kept + digest or "anonymous"


def _json(path: Path, fields: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(fields, indent=2) + "\n")


def _tsv(path: Path, rows: list[dict[str, Any]]) -> None:
    write_text(path, delimited(rows, list(rows[0]), "\t", "n/a"))
