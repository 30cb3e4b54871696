"""A growing sequence of motions that can be read at any time."""

from bisect import bisect_right

import numpy as np

from simulators.body.motion import Array, Motion, Waves
from simulators.body.skeleton import STEP_S, Placement, Skeleton, inertial_signals

_NEIGHBOURS_S = np.array([[-STEP_S], [0.0], [STEP_S]])
_BATCH = 4096
"""Samples worked on at once, so that hours of signal need little more memory than the result."""


class Timeline:
    """Motions in order of time. Each holds its last pose until the next begins."""

    def __init__(self, skeleton: Skeleton, pose: Array, sway: Waves) -> None:
        self._skeleton = skeleton
        self._sway = sway
        self._starts_s = [0.0]
        self._motions = [Motion.of(pose, [])]
        self._read_until_s = 0.0
        self.end_s = 0.0

    @property
    def last_pose(self) -> Array:
        return self._motions[-1].last_pose

    @property
    def next_start_s(self) -> float:
        """The earliest time at which a new motion changes nothing that was scripted or read."""
        return max(self.end_s, self._read_until_s)

    def append(self, motion: Motion) -> float:
        """Add a motion as early as possible, and return when it starts."""
        start_s = self.next_start_s
        self._starts_s.append(start_s)
        self._motions.append(motion)
        self.end_s = start_s + motion.duration_s
        return start_s

    def signals(self, time_s: Array, placement: Placement) -> Array:
        """An ideal sensor's six columns at these times, which may come in any order."""
        signals = np.empty((len(time_s), 6))
        for i in range(0, len(time_s), _BATCH):
            track = self._skeleton.sensor_track(self._poses(time_s[i : i + _BATCH]), placement)
            signals[i : i + _BATCH] = inertial_signals(track)
        return signals

    def _poses(self, time_s: Array) -> Array:
        """The poses just before, at and just after each time, one group after the other."""
        earliest_s, latest_s = float(time_s.min()), float(time_s.max())
        self._read_until_s = max(self._read_until_s, latest_s + 2 * STEP_S)
        first, last = (max(bisect_right(self._starts_s, t) - 1, 0) for t in (earliest_s, latest_s))
        sway = self._sway.at((time_s + _NEIGHBOURS_S).ravel())
        if first == last:
            return sway + self._poses_in(first, time_s)
        poses = sway.reshape(3, len(time_s), -1)
        owner = first + np.searchsorted(self._starts_s[first + 1 : last + 1], time_s, side="right")
        for index in np.unique(owner):
            own = owner == index
            poses[:, own] += self._poses_in(index, time_s[own]).reshape(3, -1, sway.shape[1])
        return poses.reshape(sway.shape)

    def _poses_in(self, index: int, time_s: Array) -> Array:
        return self._motions[index].at((time_s - self._starts_s[index] + _NEIGHBOURS_S).ravel())
