"""Poses as smooth functions of time.

A pose is a row of `Channel` values. A motion adds minimum-jerk ramps to the pose it starts from,
so position, velocity and acceleration are continuous within a motion and from one to the next.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Channel(IntEnum):
    """Columns of a pose. Angles are in radians; a pitch is positive when the top leans forward."""

    SHANK = 0
    THIGH = 1
    TRUNK = 2
    HEADING = 3
    ROLL = 4
    SWING = 5
    """Pitch of the thigh about the hip, which does not move the hip: a leg that carries no weight."""
    LIFT = 6
    """Height of the hip above where the leg puts it, in metres."""
    SPEED = 7
    """Forward speed over the ground, in m/s."""
    GAIT = 8
    """How much of the motion's waves is applied, from 0 to 1."""


class Ramp(NamedTuple):
    """A change in one channel, timed from the start of its motion."""

    channel: Channel
    start_s: float
    end_s: float
    change: float


class Wave(NamedTuple):
    """A sinusoid in one channel."""

    channel: Channel
    frequency_hz: float
    amplitude: float
    phase_rad: float = 0.0


def _spread(channels: list[Channel], values: list[float]) -> Array:
    """A matrix with each value in its own row and its channel's column."""
    matrix = np.zeros((len(channels), len(Channel)))
    matrix[np.arange(len(channels)), channels] = values
    return matrix


class Waves:
    """A sum of sinusoids."""

    def __init__(self, waves: list[Wave]) -> None:
        self._rate = 2 * np.pi * np.array([wave.frequency_hz for wave in waves])
        self._phase = np.array([wave.phase_rad for wave in waves])
        self._amplitude = _spread([wave.channel for wave in waves], [wave.amplitude for wave in waves])

    def at(self, time_s: Array) -> Array:
        """What the waves add to the pose at each time."""
        added: Array = np.sin(time_s[:, None] * self._rate + self._phase) @ self._amplitude
        return added


@dataclass(frozen=True, slots=True)
class Motion:
    """One movement. Before it the first pose holds, and after it the last."""

    first_pose: Array
    ramp_start_s: Array
    ramp_duration_s: Array
    ramp_change: Array
    waves: Waves | None

    @classmethod
    def of(cls, first_pose: Array, ramps: list[Ramp], waves: Waves | None = None) -> "Motion":
        """The motion that these ramps make from `first_pose`."""
        return cls(
            first_pose,
            np.array([ramp.start_s for ramp in ramps]),
            np.array([ramp.end_s - ramp.start_s for ramp in ramps]),
            _spread([ramp.channel for ramp in ramps], [ramp.change for ramp in ramps]),
            waves,
        )

    @property
    def duration_s(self) -> float:
        return float(np.max(self.ramp_start_s + self.ramp_duration_s, initial=0.0))

    @property
    def last_pose(self) -> Array:
        pose: Array = self.first_pose + self.ramp_change.sum(axis=0)
        return pose

    def at(self, elapsed_s: Array) -> Array:
        """One pose for each time since the motion's start."""
        u = np.minimum(np.maximum((elapsed_s[:, None] - self.ramp_start_s) / self.ramp_duration_s, 0.0), 1.0)
        pose: Array = self.first_pose + (u * u * u * (10.0 + u * (6.0 * u - 15.0))) @ self.ramp_change
        if self.waves is not None:
            pose += pose[:, Channel.GAIT, None] * self.waves.at(elapsed_s)
        return pose
