"""The linked shank, thigh and trunk, and what an ideal sensor on them reads."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from firmware_protocols.types import G_MS2
from simulators.body.motion import Array, Channel

Placement = Literal["lumbar", "thigh"]

GRAVITY_MS2 = G_MS2
STEP_S = 1e-3
"""Half the span of the central differences: exact to 0.1 % up to 12 Hz."""

_HIP_ABOVE_SEAT_M = 0.09
_SKIN_M = 0.08
"""From the bone to the sensor: behind the spine, in front of the femur."""


@dataclass(frozen=True, slots=True)
class Skeleton:
    """Segment lengths are the usual shares of body height (Drillis and Contini)."""

    height_m: float

    @property
    def shank_m(self) -> float:
        return 0.246 * self.height_m

    @property
    def thigh_m(self) -> float:
        return 0.245 * self.height_m

    def seated_thigh_rad(self, seat_height_m: float, shank_rad: float) -> float:
        """The thigh's pitch that puts the hip on a seat of this height."""
        knee_m = 0.039 * self.height_m + self.shank_m * math.cos(shank_rad)
        return -math.acos((seat_height_m + _HIP_ABOVE_SEAT_M - knee_m) / self.thigh_m)

    def hip_m(self, pose: Array) -> tuple[Array, Array]:
        """How far the hip is in front of and above the ankle."""
        shank, thigh = pose[:, Channel.SHANK], pose[:, Channel.THIGH]
        forward = self.shank_m * np.sin(shank) + self.thigh_m * np.sin(thigh)
        up = self.shank_m * np.cos(shank) + self.thigh_m * np.cos(thigh) + pose[:, Channel.LIFT]
        return forward, up

    def sensor_track(self, pose: Array, placement: Placement) -> Array:
        """Rows of the sensor's forward, left and up position, pitch, roll, heading and ground speed."""
        if placement == "lumbar":
            pitch, along_m, front_m = pose[:, Channel.TRUNK], 0.08 * self.height_m, -_SKIN_M
        else:
            pitch, along_m, front_m = (
                pose[:, Channel.THIGH] + pose[:, Channel.SWING],
                -self.thigh_m / 2,
                _SKIN_M,
            )
        sin, cos, roll = np.sin(pitch), np.cos(pitch), pose[:, Channel.ROLL]
        hip_forward, hip_up = self.hip_m(pose)
        above_hip = along_m * cos - front_m * sin
        forward = hip_forward + along_m * sin + front_m * cos
        left, up = -above_hip * np.sin(roll), hip_up + above_hip * np.cos(roll)
        return np.array([forward, left, up, pitch, roll, pose[:, Channel.HEADING], pose[:, Channel.SPEED]])


def inertial_signals(track: Array) -> Array:
    """Specific force (m/s²) and angular rate (deg/s) in the segment's axes, as six columns.

    `track` holds the samples three times over: `STEP_S` early, on time, and `STEP_S` late.
    The segment's attitude is heading about z, then roll about x, then pitch about y.
    """
    early, now, late = track.reshape(7, 3, -1).swapaxes(0, 1)
    x, y, _, pitch, roll, _, speed = now
    dx, dy, _, d_pitch, d_roll, turn, d_speed = (late - early) / (2 * STEP_S)
    ddx, ddy, ddz, _, _, d_turn, _ = (late - 2 * now + early) / STEP_S**2

    # These axes turn with the person, hence the Coriolis, Euler and centripetal terms.
    forward = ddx + d_speed - turn * (2 * dy + turn * x) - d_turn * y
    left = ddy + turn * (speed + 2 * dx - turn * y) + d_turn * x
    up = ddz + GRAVITY_MS2

    sin_r, cos_r, sin_p, cos_p = np.sin(roll), np.cos(roll), np.sin(pitch), np.cos(pitch)
    rolled_up, rolled_turn = cos_r * up - sin_r * left, cos_r * turn
    signals = np.array(
        [
            cos_p * forward - sin_p * rolled_up,
            cos_r * left + sin_r * up,
            sin_p * forward + cos_p * rolled_up,
            cos_p * d_roll - sin_p * rolled_turn,
            d_pitch + sin_r * turn,
            sin_p * d_roll + cos_p * rolled_turn,
        ]
    )
    signals[3:] *= 180 / np.pi
    return signals.T
