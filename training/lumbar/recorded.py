"""Real people's movements, taken from the labelled corpus and turned into `Motion`s.

SisFall says what happens in a recording but not when, so the times are model-labelled here, from a
vertical velocity worked out with the whole recording in view.
"""

import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

import numpy as np
from scipy.linalg import solveh_banded
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from livests.detection.checks import Rails
from livests.detection.frames import GRAVITY_MS2, Floats, Frames
from livests.detection.lumbar.shapes import burst, slope, smooth
from livests.detection.resampler import Resampler
from training.lumbar.motion import RATE_HZ, Label, Motion

Case = dict[str, Any]

FITTED_SETS: Final = ("sisfall", "bench", "jyu", "har70")
"""The terms of `hapt` allow evaluation only; `kiel` and `pfizer` are kept back as checks."""

FOLDS: Final = 3

_SISFALL_ACTIVITIES: Final = {
    **dict.fromkeys(["D01", "D03", "D05", "D06"], "gait"),
    **dict.fromkeys(["D07", "D08", "D09", "D10"], "sit_and_rise"),
    **dict.fromkeys(["D12", "D13", "D14"], "lying"),
    **dict.fromkeys(["D16", "D18", "D19"], "upset"),
    "D11": "failed",
}


@dataclass(frozen=True)
class Take:
    """One unbroken stretch of one person's movement."""

    person: str
    activity: str
    motion: Motion


def lumbar_cases(corpus: Path) -> list[Case]:
    cases = map(json.loads, (corpus / "cases.jsonl").read_text().splitlines())
    return [case for case in cases if case["placement"] == "lumbar"]


def data_set(case: Case) -> str:
    return Path(case["file"]).parent.name


def person(case: Case) -> str:
    """Who was recorded. Every fitted set has the person in the second part of a file's name."""
    parts = Path(case["file"]).name.split(".")[0].split("_")
    return f"{data_set(case)}/{parts[min(1, len(parts) - 1)]}"


def folds(cases: list[Case]) -> dict[str, int]:
    """The fold of each person who may be fitted to. Dealing them out in order spreads every set evenly."""
    people = sorted({person(case) for case in cases if data_set(case) in FITTED_SETS})
    return {name: index % FOLDS for index, name in enumerate(people)}


def read_takes(corpus: Path) -> list[Take]:
    """Every stretch of the sets that may be fitted to."""
    people: dict[str, dict[str, Case]] = defaultdict(dict)
    for case in lumbar_cases(corpus):
        if data_set(case) in FITTED_SETS:
            people[person(case)][case["file"]] = case
    takes = []
    for name, cases in people.items():
        stretches = [(case, frames) for case in cases.values() for frames in _read(corpus / case["file"])]
        offset_ms2 = _offset([frames for _, frames in stretches])
        takes += [_take(name, case, frames, offset_ms2) for case, frames in stretches]
    return takes


def _read(path: Path) -> list[Frames]:
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    gyr_dps = rows[:, 4:] if rows.shape[1] > 4 else None
    stretches = Resampler(RATE_HZ, Rails(None, None)).push(rows[:, 0], rows[:, 1:4] * GRAVITY_MS2, gyr_dps)
    return [frames for frames in stretches if len(frames) > 8 * RATE_HZ]


def _restlessness(acc_ms2: Floats) -> Floats:
    """The local standard deviation of the acceleration."""
    acc = smooth(acc_ms2.T, 2)
    return np.asarray(np.sqrt(np.maximum(smooth(acc**2, 15) - smooth(acc, 15) ** 2, 0).sum(axis=0)))


def _offset(stretches: list[Frames]) -> Floats:
    """The accelerometer's offset that brings one person's still moments nearest to 1 g."""
    still = np.concatenate([f.acc_ms2[_restlessness(f.acc_ms2) < 0.15][::10] for f in stretches])

    def misfit(offset: Floats) -> Floats:
        return np.append(np.linalg.norm(still - offset, axis=1) - GRAVITY_MS2, 0.3 * offset)

    return np.asarray(least_squares(misfit, np.zeros(3)).x)


def _take(name: str, case: Case, frames: Frames, offset_ms2: Floats) -> Take:
    acc_ms2 = np.ascontiguousarray(frames.acc_ms2 - offset_ms2)
    up, yaw_rate = _orient(acc_ms2, frames.gyr_dps)
    activity = _SISFALL_ACTIVITIES.get(
        Path(case["file"]).name[:3], "repeated" if case.get("rises") else "daily"
    )
    calm = 1 / (0.1 + _restlessness(acc_ms2)) ** 2
    vertical_ms = _velocity((acc_ms2 * up).sum(axis=1), calm)
    labels = _labels(activity, case, vertical_ms, float(frames.time_s[0]))

    to_body = _body_axes(up, labels)
    up = to_body.apply(up)
    axis = np.cross(up, [0, 0, 1])
    tilt = axis / (np.linalg.norm(axis, axis=1, keepdims=True) + 1e-9) * np.arccos(up[:, 2:].clip(-1, 1))
    level_ms2 = Rotation.from_rotvec(tilt).apply(to_body.apply(acc_ms2))
    across_ms = [_velocity(level_ms2[:, column], 100 * calm) for column in (0, 1)]
    rates = np.array([*slope(tilt.T[:2]) * RATE_HZ, yaw_rate, *across_ms, vertical_ms])
    return Take(name, activity, Motion(rates, labels))


def _orient(acc_ms2: Floats, gyr_dps: Floats) -> tuple[Floats, Floats]:
    """The vertical in the sensor's axes, and the rate of turning about it in rad/s."""
    if np.isnan(gyr_dps).any():
        slow = gaussian_filter1d(acc_ms2, 0.25 * RATE_HZ, axis=0)
        return slow / np.linalg.norm(slow, axis=1, keepdims=True), np.zeros(len(slow))
    gyr = np.ascontiguousarray(np.radians(gyr_dps))
    fused = offlineVQF(gyr, acc_ms2, None, 1 / RATE_HZ, {"biasClip": 5.0, "tauAcc": 1.5})
    up = Rotation.from_quat(fused["quat6D"], scalar_first=True).inv().apply([0, 0, 1])
    return up, ((gyr - fused["bias"]) * up).sum(axis=1)


def _velocity(acc_ms2: Floats, calm: Floats) -> Floats:
    """The integral less its drift: a Whittaker smoother that is pinned where the body is calm."""
    raw = (np.cumsum(acc_ms2 - acc_ms2.mean()) - (acc_ms2 - acc_ms2.mean()) / 2) / RATE_HZ
    bands = np.array([[1.0], [-4.0], [6.0]]).repeat(len(raw), axis=1)
    bands[2, [0, -1]], bands[2, [1, -2]], bands[1, [1, -1]] = 1, 5, -2
    bands *= 3e7
    bands[2] += calm
    return np.asarray(raw - solveh_banded(bands, calm * raw))


def _labels(activity: str, case: Case, vertical_ms: Floats, first_s: float) -> tuple[Label, ...]:
    def find(sign: int, from_s: float, to_s: float) -> tuple[float, float]:
        first = max(round(from_s * RATE_HZ), 0)
        lift, end = burst(sign * vertical_ms[first : round(to_s * RATE_HZ)])
        return (first + lift) / RATE_HZ, (first + end) / RATE_HZ

    whole_s = len(vertical_ms) / RATE_HZ
    if activity == "sit_and_rise":
        bottom_s = float(np.clip(vertical_ms.cumsum().argmin() / RATE_HZ, 1, whole_s - 1))
        sit = Label("stand_to_sit", *find(-1, 0, bottom_s))
        return sit, Label("sit_to_stand", *find(1, bottom_s, whole_s))
    if activity == "failed":
        lift_s, end_s = find(-1, 0, whole_s)
        return (Label("failed_rise", find(1, lift_s - 2.5, lift_s + 0.1)[0], end_s),)
    labels = [Label(None, a - first_s, b - first_s) for a, b in case.get("ignore", [])]
    labels += [
        Label("sit_to_stand", *find(1, a - first_s, b - first_s + 0.3)) for a, b in case.get("rises", [])
    ]
    labels += [Label("stand_to_sit", *find(-1, a - first_s, b - first_s)) for a, b in case.get("sits", [])]
    return tuple(sorted(labels, key=lambda label: label.lift_s))


def _body_axes(up: Floats, labels: tuple[Label, ...]) -> Rotation:
    """From the sensor's axes to forward, left and up. Forward is the way the trunk leans to rise."""
    known = [label for label in labels if label.kind]
    usual = up[max(round((known[0].lift_s - 1.5) * RATE_HZ), 0)] if known else np.median(up, axis=0)
    middles = [round((label.lift_s + label.end_s) / 2 * RATE_HZ) for label in known]
    leaning = up[middles].mean(axis=0) if known else up[(up @ usual).argmin()]
    return Rotation.align_vectors([[0, 0, 1], [-1, 0, 0]], [usual, leaning], weights=[np.inf, 1])[0]
