"""Strings real and made-up movements together into minutes of plausible life.

The order, the pauses and the pace are drawn afresh each time, so nothing about a data set's protocol,
such as a rise always following a sit-down by four seconds, is left for the network to learn.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Final

import numpy as np
from numpy.random import Generator

from training.lumbar import synthetic
from training.lumbar.motion import PITCH, RATE_HZ, ROLL, Label, Motion
from training.lumbar.recorded import Take
from training.lumbar.synthetic import log_uniform

EPISODE_S: Final = 48.0
# Room before and after the episode, so that it may begin and end in the middle of a movement.
_MARGIN_S: Final = 4.0


class Library:
    """The recorded takes, by activity."""

    def __init__(self, takes: Sequence[Take]) -> None:
        self._motions: dict[str, list[Motion]] = defaultdict(list)
        for take in takes:
            self._motions[take.activity].append(take.motion)

    def pick(self, rng: Generator, activity: str) -> Motion:
        motions = self._motions[activity]
        if activity != "daily":
            return motions[rng.integers(len(motions))]
        lengths = np.array([motion.duration_s for motion in motions])
        return motions[rng.choice(len(motions), p=lengths / lengths.sum())]


def compose(rng: Generator, library: Library) -> Motion:
    """One episode, `EPISODE_S` long."""
    return _Script(rng, library).write()


class _Script:
    def __init__(self, rng: Generator, library: Library) -> None:
        self._rng, self._library = rng, library
        self._rates = np.zeros((6, round((EPISODE_S + _MARGIN_S) * RATE_HZ)))
        self._labels: list[Label] = []
        self._now_s = rng.uniform(0, 1.5 * _MARGIN_S)
        self._seated = bool(rng.random() < 0.5)
        self._coupling_rad_per_m = rng.normal([0, 0.2], [0.2, 0.45])
        self._recline_deg = 0.0

    def write(self) -> Motion:
        rng = self._rng
        either = {self._daily: 1.6, self._lean: 1.2, self._fidget: 0.5, self._handle: 0.12}
        seated = {self._rise: 5, self._fail: 2.3, self._repeat: 1.1, self._lie: 1.2, self._pedal: 0.1}
        standing = {self._sit: 5, self._walk: 1.5, self._upset: 0.7, self._stoop: 0.6, self._step: 0.4}
        while self._now_s < EPISODE_S + _MARGIN_S:
            self._choose({**either, **(seated if self._seated else standing)})
            self._now_s += log_uniform(rng, 0.3, 8) - 0.3
        for smooth_s, tilt_rad, shift_m in ((0.6, 0.02, 0.004), (0.15, 0.004, 0.0008), (0.04, 0.001, 0.0001)):
            size = log_uniform(rng, 0.05, 1)
            self._add(
                synthetic.wobble(rng, EPISODE_S + _MARGIN_S, smooth_s, size * tilt_rad, size * shift_m), 0
            )
        first = round(_MARGIN_S * RATE_HZ)
        return Motion(self._rates[:, first:], tuple(label.moved(-_MARGIN_S) for label in self._labels))

    def _choose(self, weights: dict[Callable[[], None], float]) -> None:
        shares = np.array(list(weights.values()))
        list(weights)[self._rng.choice(len(shares), p=shares / shares.sum())]()

    def _add(self, motion: Motion, at_s: float) -> None:
        first = round(at_s * RATE_HZ)
        if motion.labels:
            motion = motion.coupled(self._coupling_rad_per_m)
        rates = motion.rates[:, max(-first, 0) : max(self._rates.shape[1] - first, 0)]
        self._rates[:, max(first, 0) : max(first, 0) + rates.shape[1]] += rates
        self._labels += [label.moved(first / RATE_HZ) for label in motion.labels]

    def _append(self, motion: Motion) -> None:
        self._add(motion, self._now_s)
        self._now_s += motion.duration_s

    def _vary(self, motion: Motion, slowest: float = 1.35) -> Motion:
        rng = self._rng
        tilt, travel, height = log_uniform(rng, 0.6, 1.4), rng.uniform(0.6, 1.5), rng.uniform(0.85, 1.15)
        return motion.stretched(log_uniform(rng, 0.8, slowest)).scaled(
            tilt=tilt, travel=travel, height=height
        )

    def _excerpt(self, activity: str, shortest_s: float, longest_s: float) -> Motion:
        motion = self._library.pick(self._rng, activity)
        length_s = min(self._rng.uniform(shortest_s, longest_s), motion.duration_s)
        from_s = self._rng.uniform(0, motion.duration_s - length_s)
        return motion.cut(from_s, from_s + length_s, self._rng.uniform(0.3, 0.8))

    def _recorded(self, activity: str, index: int, margin_s: float = 3.0) -> Motion:
        """One labelled movement with some of what came before and after it."""
        motion = self._library.pick(self._rng, activity)
        label = motion.labels[index]
        from_s, to_s = np.array([-1, 1]) * self._rng.uniform(1.3, margin_s, 2) + (label.lift_s, label.end_s)
        if len(motion.labels) == 2:
            between_s = (motion.labels[0].end_s + motion.labels[1].lift_s) / 2
            from_s, to_s = (max(from_s, between_s), to_s) if index else (from_s, min(to_s, between_s))
        return motion.cut(from_s, to_s)

    def _transition(self, rising: bool) -> Motion:
        rng = self._rng
        if rng.random() < 0.62:
            return self._vary(self._recorded("sit_and_rise", int(rising)), 2.2 if rng.random() < 0.3 else 1.3)
        duration_s = (
            log_uniform(rng, 0.7, 2.5) if rng.random() < 0.55 else log_uniform(rng, 2.5, 9.5 if rising else 6)
        )
        # A high seat goes with an easy rise, and a slow rise with a deep lean.
        lowest_m, least_deg = (0.2, 14) if duration_s < 2.5 else (0.28, 25)
        make = synthetic.rise if rising else synthetic.sit
        motion = make(rng, duration_s, rng.uniform(lowest_m, 0.5), rng.uniform(least_deg, 62))
        size = log_uniform(rng, 0.1, 1)
        effort = synthetic.wobble(
            rng, motion.duration_s + 0.1, rng.uniform(0.06, 0.2), 0.012 * size, 0.001 * size
        )
        self._add(effort.cut(0, motion.duration_s), self._now_s)
        return motion

    def _rise(self) -> None:
        if self._recline_deg:
            self._append(synthetic.settle(self._rng, -self._recline_deg))
            self._now_s -= self._rng.uniform(0, 1.5)
            self._recline_deg = 0.0
        motion = self._transition(rising=True)
        up_s = self._now_s + motion.labels[0].end_s
        self._append(motion)
        self._seated = False
        if self._rng.random() < 0.3:
            self._now_s = up_s + self._rng.uniform(-0.5, 0.6)
            if self._rng.random() < 0.4:
                self._add(synthetic.turn(self._rng), self._now_s)
            self._append(self._gait())

    def _sit(self) -> None:
        motion, rng = self._transition(rising=False), self._rng
        if rng.random() < 0.3:
            gait, turn = self._gait(), synthetic.turn(rng)
            self._append(gait)
            self._add(turn, self._now_s - turn.duration_s + rng.uniform(0, 0.8))
            self._now_s += rng.uniform(-0.3, 0.8) - motion.labels[0].lift_s
        down_s = self._now_s + motion.labels[0].end_s
        self._append(motion)
        self._seated = True
        if rng.random() < 0.3:
            self._now_s, self._recline_deg = down_s + rng.uniform(0.2, 1.5), rng.uniform(0, 30)
            self._append(synthetic.settle(rng, self._recline_deg))

    def _fail(self) -> None:
        rng = self._rng
        if rng.random() < 0.55:
            self._append(self._vary(self._recorded("failed", 0), 2.2 if rng.random() < 0.25 else 1.3))
        else:
            self._append(synthetic.failed_rise(rng))

    def _repeat(self) -> None:
        """A chair test: each movement begins as the last one ends, or before."""
        rng = self._rng
        if rng.random() < 0.35:
            self._recorded_repeats()
            return
        pace_s, height_m, lean_deg = log_uniform(rng, 0.38, 1.6), rng.uniform(0.27, 0.5), rng.uniform(12, 50)
        stand_s, seat_s = pace_s * rng.uniform(0, 0.6) ** 2, pace_s * rng.uniform(0.05, 0.9)
        self._now_s += 1.5
        for _ in range(rng.integers(2, 7)):
            for make, pause_s in ((synthetic.rise, stand_s), (synthetic.sit, seat_s)):
                motion = make(
                    rng, pace_s * rng.uniform(0.9, 1.15), height_m, lean_deg * rng.uniform(0.85, 1.15)
                )
                self._follow(motion, pause_s * rng.uniform(0.7, 1.3) + 0.1 * pace_s)
            if rng.random() < 0.08:
                self._now_s += 0.8
                self._follow(synthetic.failed_rise(rng), rng.uniform(1, 2))
        self._now_s += 1

    def _follow(self, motion: Motion, pause_s: float) -> None:
        (label,) = motion.labels
        self._add(motion, self._now_s - label.lift_s)
        self._now_s += label.end_s - label.lift_s + pause_s

    def _recorded_repeats(self) -> None:
        rng, motion = self._rng, self._library.pick(self._rng, "repeated")
        labels = [label for label in motion.labels if label.kind]
        first = 2 * int(rng.integers(len(labels) // 2 - 1)) * (rng.random() < 0.7)
        last = min(first + 2 * int(rng.integers(2, 6)), len(labels)) - 1
        from_s = max(labels[first].lift_s - 2, labels[first - 1].end_s + 0.1 if first else 0)
        to_s = min(
            labels[last].end_s + 2, labels[last + 1].lift_s - 0.1 if last + 1 < len(labels) else np.inf
        )
        self._append(self._vary(motion.cut(from_s, to_s, 0.2).stretched(rng.uniform(0.62, 1.15)), 1.5))

    def _gait(self) -> Motion:
        return self._vary(self._excerpt("gait", 2, 8)).scaled(
            tilt=1, travel=1, height=self._rng.uniform(0.6, 1.1)
        )

    def _walk(self) -> None:
        if self._rng.random() < 0.4:
            self._add(synthetic.turn(self._rng), self._now_s + self._rng.uniform(0, 3))
        self._append(self._gait())

    def _daily(self) -> None:
        motion = self._excerpt("daily", 4, 12)
        if not motion.labels:
            self._append(self._vary(motion))

    def _lie(self) -> None:
        if self._rng.random() < 0.35:
            self._append(synthetic.recline(self._rng))
            return
        motion = self._vary(self._library.pick(self._rng, "lying").cut(0, EPISODE_S), 1.8)
        if self._rng.random() < 0.5:
            # Lie down in another direction, and stay down for a while.
            heading = self._rng.uniform(-np.pi, np.pi)
            cos, sin = np.cos(heading), np.sin(heading)
            motion.rates[[ROLL, PITCH]] = np.array([[cos, -sin], [sin, cos]]) @ motion.rates[[ROLL, PITCH]]
            half_s = motion.duration_s / 2
            self._append(motion.cut(0, half_s + 0.15))
            self._now_s += self._rng.uniform(0, 8)
            motion = motion.cut(half_s - 0.15, 2 * half_s)
        self._append(motion)

    def _upset(self) -> None:
        self._append(self._vary(self._excerpt("upset", 9, 12)))

    def _lean(self) -> None:
        self._append(synthetic.lean(self._rng))

    def _stoop(self) -> None:
        self._append(synthetic.stoop(self._rng))

    def _step(self) -> None:
        self._append(synthetic.step(self._rng))

    def _pedal(self) -> None:
        self._append(synthetic.pedal(self._rng))

    def _fidget(self) -> None:
        rng, duration_s = self._rng, self._rng.uniform(1.5, 5)
        smooth_s = log_uniform(rng, 0.08, 0.4)
        tilt_rad, shift_m = smooth_s * rng.uniform(0.05, 0.4), smooth_s * rng.uniform(0.005, 0.04)
        self._append(synthetic.wobble(rng, duration_s, smooth_s, tilt_rad, shift_m).cut(0, duration_s, 0.6))

    def _handle(self) -> None:
        rng, duration_s = self._rng, self._rng.uniform(3, 8)
        for smooth_s, tilt_rad, shift_m in ((0.5, 0.8, 0.12), (0.1, 0.08, 0.004)):
            motion = synthetic.wobble(rng, duration_s, smooth_s, tilt_rad, shift_m)
            self._add(motion.cut(0, duration_s, 0.5), self._now_s)
        self._now_s += duration_s
