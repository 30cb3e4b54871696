"""Shows an episode to an imperfect sensor, and pairs the features with what the network should say."""

from typing import Final, NamedTuple, get_args

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from livests.detection.checks import Rails
from livests.detection.events import Kind
from livests.detection.frames import Floats
from livests.detection.lumbar import network, orientation
from livests.detection.lumbar.features import FRAMES_PER_STEP, STEP_S, FeatureStream
from livests.detection.lumbar.shapes import START_BEND_DEG, burst, crossing, smooth
from livests.detection.resampler import Resampler
from training.lumbar.episodes import EPISODE_S, Library, compose
from training.lumbar.motion import PITCH, RATE_HZ, Label, Motion, sense
from training.lumbar.synthetic import log_uniform

STEPS: Final = int((EPISODE_S - 1) / STEP_S)
UNKNOWN: Final = -1
# How long the network goes on saying what has just ended, unless something else happens.
_HOLD_S: Final = 2.0


class Examples(NamedTuple):
    """Arrays with an episode on the first axis and a step on the second. Classes may be `UNKNOWN`."""

    features: NDArray[np.float16]
    outcome: NDArray[np.int8]
    motion: NDArray[np.int8]
    ages: NDArray[np.float16]
    """Zero where there is no event to date."""


def make_examples(rng: Generator, library: Library, count: int) -> Examples:
    episodes = (compose(rng, library) for _ in range(count))
    rows = [(_features(rng, episode), *_targets(episode)) for episode in episodes]
    return Examples(*map(np.stack, zip(*rows, strict=True)))


def _features(rng: Generator, episode: Motion) -> NDArray[np.float16]:
    (frames,) = Resampler(orientation.RATE_HZ, Rails(None, None)).push(*_record(rng, episode))
    used = slice(STEPS * FRAMES_PER_STEP)
    up, turn_dps = orientation.UpTracker().push(frames.acc_ms2[used], frames.gyr_dps[used])
    return (
        FeatureStream().push(frames.acc_ms2[used].T, up, turn_dps, frames.faults[used]).T.astype(np.float16)
    )


def _record(rng: Generator, episode: Motion) -> tuple[Floats, Floats, Floats | None]:
    """What a sensor somewhere around the waist reads, with its calibration errors and lost packets."""
    # The recorded sensors were mostly on the belly; the lower back is some 20 cm behind.
    acc_ms2, gyr_dps = sense(episode.rates, rng.normal([-0.05, 0, 0], [0.08, 0.06, 0.05]))
    acc_ms2 = acc_ms2 * rng.normal(1, 0.012, 3) + rng.normal(0, log_uniform(rng, 0.02, 0.4), 3)
    acc_ms2 += rng.normal(0, log_uniform(rng, 0.004, 0.06), acc_ms2.shape)
    gyr_dps = gyr_dps * rng.normal(1, 0.02, 3) + rng.normal(0, log_uniform(rng, 0.1, 2.5), 3)
    gyr_dps += rng.normal(0, log_uniform(rng, 0.05, 0.6), gyr_dps.shape)
    for at in rng.integers(len(acc_ms2), size=rng.poisson(0.25)):
        # A knock or a saturated sample, which need not add up to no change of velocity.
        acc_ms2[at, rng.integers(3)] += rng.choice([-1, 1]) * log_uniform(rng, 4, 160)
    index = np.arange(len(acc_ms2))
    kept = index % (rng.integers(2, 6) if rng.random() < 0.12 else 1) == 0
    if rng.random() < 0.3:
        packet = index // rng.integers(3, 7)
        lost = rng.random(packet[-1] + 1) < rng.uniform(0, 0.07)
        lost[2:] &= ~lost[:-2]
        kept &= ~lost[packet] | (packet == 0)
    elif kept.all() and rng.random() < 0.2:
        for at in range(rng.integers(1, 400), len(index) - 50, 400):
            kept[at : at + rng.integers(8, 23)] = False
    return index[kept] / RATE_HZ, acc_ms2[kept], gyr_dps[kept] if rng.random() < 0.55 else None


def _targets(episode: Motion) -> tuple[NDArray[np.int8], NDArray[np.int8], NDArray[np.float16]]:
    now_s = np.arange(1, STEPS + 1) * STEP_S
    outcome, motion = np.zeros((2, STEPS), np.int8)
    ages = np.zeros((STEPS, 3), np.float16)

    def during(from_s: float, to_s: float) -> slice:
        return slice(*now_s.searchsorted([from_s, to_s]))

    labels = sorted(episode.labels, key=lambda label: label.lift_s)
    for index, label in enumerate(labels):
        if label.kind is None or label.lift_s < 0.1:
            unsure = during(label.lift_s, label.end_s + _HOLD_S + 0.4)
            outcome[unsure] = motion[unsure] = UNKNOWN
            continue
        if label.end_s > EPISODE_S:
            outcome[during(label.lift_s, np.inf)] = motion[during(label.lift_s, np.inf)] = UNKNOWN
            continue
        start_s = _start_s(episode, label, labels[index - 1].end_s if index else 0.0)
        blur_s = 0.08 * (label.end_s - label.lift_s)
        until_s = label.end_s + _HOLD_S
        if index + 1 < len(labels):
            until_s = min(until_s, max(labels[index + 1].lift_s + 0.2, label.end_s + 0.4))
        outcome[during(label.end_s - blur_s - 0.04, until_s + 0.4)] = UNKNOWN
        outcome[during(label.end_s + blur_s, until_s)] = 1 + get_args(Kind).index(label.kind)
        motion[during(start_s, label.end_s)] = 2 if label.kind == "stand_to_sit" else 1
        dated = during(label.end_s - 0.2, until_s)
        ages[dated] = np.sqrt(
            now_s[dated, None] - [start_s, label.lift_s, label.end_s] + network.AGE_OFFSET_S
        )
    return outcome, motion, ages


def _start_s(episode: Motion, label: Label, earliest_s: float) -> float:
    """When the trunk had bent a little, or the height began to change if that came first."""
    reach_s = max(1.5, label.end_s - label.lift_s)
    first = round(max(label.lift_s - reach_s, min(earliest_s, label.lift_s - 0.1), 0) * RATE_HZ)
    last = round((label.lift_s + label.end_s) / 2 * RATE_HZ)
    rate_dps = np.degrees(smooth(episode.rates[PITCH, first : last + 1], 3))
    onset, bent = burst(rate_dps, 3.0)
    start = first + onset + crossing(rate_dps[onset : bent + 1].cumsum() / RATE_HZ, START_BEND_DEG)
    return min(start / RATE_HZ, label.lift_s + 0.2 * (label.end_s - label.lift_s))
