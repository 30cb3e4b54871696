"""The ramps and waves that make up each everyday movement."""

import math
from dataclasses import dataclass
from itertools import pairwise
from math import radians

import numpy as np

from simulators.body.motion import Array, Channel, Ramp, Wave, Waves
from simulators.body.profiles import Profile
from simulators.body.skeleton import Skeleton

_SEATED_SHANK_RAD = radians(10)
_SEATED_TRUNK_RAD = radians(-15)  # The pelvis rolls back on a seat.
_KNEE_TRAVEL_RAD = radians(10)  # The knees move forward over the feet as the seat unloads.
_LANDING_M = 0.006


@dataclass(frozen=True, slots=True)
class Effort:
    """How one transition is done: the trunk leans to `lean_rad`, then straightens."""

    flexion_s: float
    extension_s: float
    lean_rad: float

    @property
    def duration_s(self) -> float:
        return self.flexion_s + self.extension_s


def standing_pose(profile: Profile) -> Array:
    """Quiet standing."""
    pose = np.zeros(len(Channel))
    stoop = radians(profile.stoop_deg)
    pose[[Channel.SHANK, Channel.THIGH, Channel.TRUNK]] = stoop, -stoop, stoop
    return pose


def seated_pose(skeleton: Skeleton, seat_height_m: float) -> Array:
    """Sitting with the feet on the floor."""
    pose = np.zeros(len(Channel))
    thigh = skeleton.seated_thigh_rad(seat_height_m, _SEATED_SHANK_RAD)
    pose[[Channel.SHANK, Channel.THIGH, Channel.TRUNK]] = _SEATED_SHANK_RAD, thigh, _SEATED_TRUNK_RAD
    return pose


def _there_and_on(
    channel: Channel, times_s: tuple[float, float, float], there: float, net: float = 0.0
) -> list[Ramp]:
    """Change by `there` until the middle time, then go on to a total change of `net`."""
    start_s, turn_s, end_s = times_s
    return [Ramp(channel, start_s, turn_s, there), Ramp(channel, turn_s, end_s, net - there)]


def _lean(pose: Array, target: Array, effort: Effort) -> list[Ramp]:
    times_s = (0.0, effort.flexion_s, effort.duration_s)
    trunk = pose[Channel.TRUNK]
    return _there_and_on(Channel.TRUNK, times_s, effort.lean_rad - trunk, target[Channel.TRUNK] - trunk)


def rise(pose: Array, standing: Array, effort: Effort, hesitation: float) -> list[Ramp]:
    """Lean forward, leave the seat near the deepest lean, and straighten."""
    change = standing - pose
    push_s, end_s = 0.55 * effort.flexion_s, effort.duration_s
    # Two pushes: they coincide in a fluent rise, and barely overlap in a hesitant one.
    apart_s = 0.5 * hesitation * (end_s - push_s)
    knee_times_s = (0.4 * effort.flexion_s, effort.flexion_s + 0.15 * effort.extension_s, end_s)
    return [
        *_lean(pose, standing, effort),
        Ramp(Channel.THIGH, push_s, end_s - apart_s, change[Channel.THIGH] / 2),
        Ramp(Channel.THIGH, push_s + apart_s, end_s, change[Channel.THIGH] / 2),
        *_there_and_on(Channel.SHANK, knee_times_s, _KNEE_TRAVEL_RAD, change[Channel.SHANK]),
    ]


def _landing(at_s: float) -> list[Ramp]:
    """The seat gives a little and springs back."""
    return _there_and_on(Channel.LIFT, (at_s - 0.15, at_s, at_s + 0.2), -_LANDING_M)


def sit(pose: Array, seated: Array, effort: Effort) -> list[Ramp]:
    """Lean forward, lower onto the seat, and sit back."""
    change = seated - pose
    down_s = effort.flexion_s + 0.55 * effort.extension_s
    knee_times_s = (0.0, 0.8 * effort.flexion_s, down_s)
    knee = change[Channel.SHANK] + _KNEE_TRAVEL_RAD
    return [
        *_lean(pose, seated, effort),
        Ramp(Channel.THIGH, 0.0, down_s, change[Channel.THIGH]),
        *_there_and_on(Channel.SHANK, knee_times_s, knee, change[Channel.SHANK]),
        *_landing(min(down_s, effort.duration_s - 0.2)),
    ]


def failed_rise(pose: Array, standing: Array, effort: Effort, reach: float) -> list[Ramp]:
    """Leave the seat, turn the thigh by the share `reach` of a full rise, and drop back."""
    times_s = (
        0.55 * effort.flexion_s,
        effort.flexion_s + 0.2 * effort.extension_s,
        effort.flexion_s + 0.9 * effort.extension_s,
    )
    return [
        *_lean(pose, pose, effort),
        *_there_and_on(Channel.THIGH, times_s, reach * (standing - pose)[Channel.THIGH]),
        *_there_and_on(Channel.SHANK, times_s, _KNEE_TRAVEL_RAD / 2),
        *_landing(min(times_s[2], effort.duration_s - 0.2)),
    ]


def _held(channel: Channel, start_s: float, end_s: float, ease_s: float, level: float) -> list[Ramp]:
    """Go to `level`, stay there, and come back."""
    ease_s = min(ease_s, (end_s - start_s) / 2)
    return [Ramp(channel, start_s, start_s + ease_s, level), Ramp(channel, end_s - ease_s, end_s, -level)]


def walk(start_s: float, duration_s: float, profile: Profile) -> list[Ramp]:
    """Get going within a stride, walk, and stop within a stride. Needs the waves of `gait`."""
    span = (start_s, start_s + duration_s, profile.stride_s)
    return [*_held(Channel.GAIT, *span, 1.0), *_held(Channel.SPEED, *span, profile.speed_ms)]


def turn(angle_deg: float, duration_s: float) -> list[Ramp]:
    """Turn on the spot with small steps. Needs the waves of `gait`."""
    return [
        Ramp(Channel.HEADING, 0.0, duration_s, radians(angle_deg)),
        *_held(Channel.GAIT, 0.0, duration_s, 0.5, 0.4),
    ]


def gait(stride_s: float, speed_ms: float) -> Waves:
    """The swing, bounce and sway of walking, which all grow with speed."""
    stride_hz, size = 1 / stride_s, math.sqrt(speed_ms / 1.35)
    return Waves(
        [
            Wave(Channel.SWING, stride_hz, -radians(20) * size),
            Wave(Channel.SWING, 2 * stride_hz, radians(4) * size, 0.6),
            Wave(Channel.SWING, 0.0, -radians(6) * size, math.pi / 2),  # The hip flexes more than it extends.
            # The knee's flick and the heel strike shake the thigh at 3 to 5 Hz, whatever the cadence.
            Wave(Channel.SWING, round(3.0 * stride_s) * stride_hz, radians(2.0) * size, 2.0),
            Wave(Channel.SWING, round(4.4 * stride_s) * stride_hz, radians(1.2) * size, 0.5),
            Wave(Channel.LIFT, 2 * stride_hz, 0.018 * size, math.pi / 2),
            Wave(Channel.LIFT, 4 * stride_hz, 0.001 * size, 1.0),  # Harmonics stand in for the heel strike.
            Wave(Channel.LIFT, 6 * stride_hz, 0.0003 * size, 2.0),
            Wave(Channel.SPEED, 2 * stride_hz, 0.12 * size, -math.pi / 2),
            Wave(Channel.TRUNK, 2 * stride_hz, radians(1.5) * size),
            Wave(Channel.ROLL, stride_hz, radians(3) * size, 0.8),
            Wave(Channel.HEADING, stride_hz, radians(4) * size),
        ]
    )


def bend_over(ease_s: float, hold_s: float) -> list[Ramp]:
    """Reach for the floor with slightly bent knees, and straighten again."""
    span = (0.0, 2 * ease_s + hold_s, ease_s)
    return [
        *_held(Channel.TRUNK, *span, radians(65)),
        *_held(Channel.THIGH, *span, radians(-22)),
        *_held(Channel.SHANK, *span, radians(5)),
    ]


def fidget(duration_s: float, rng: np.random.Generator) -> list[Ramp]:
    """Lift the knee, or let it drop by stretching the leg, about every second and a half."""
    edges_s = np.linspace(0.0, duration_s, max(round(duration_s / 1.5), 1) + 1)
    ramps = []
    for start_s, end_s in pairwise(edges_s):
        ramps += _held(Channel.SWING, start_s, end_s, rng.uniform(0.4, 0.7), radians(rng.uniform(-25, 10)))
    return ramps


def sway(rng: np.random.Generator) -> Waves:
    """Breathing and postural sway, which never stop."""
    sizes_deg = {Channel.SHANK: 0.05, Channel.THIGH: 0.03, Channel.TRUNK: 0.2, Channel.ROLL: 0.05}
    return Waves(
        [
            Wave(channel, rng.uniform(0.15, 0.45), radians(size_deg), rng.uniform(0, 2 * math.pi))
            for channel, size_deg in sizes_deg.items()
        ]
    )
