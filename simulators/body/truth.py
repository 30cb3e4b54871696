"""What really happened in a scripted transition."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from simulators.body.motion import Array, Channel, Motion
from simulators.body.moves import Effort
from simulators.body.skeleton import Skeleton

Kind = Literal["sit_to_stand", "stand_to_sit", "failed_rise"]

SEAT_GIVE_M = 0.03
"""The seat carries weight while the hip is within this height of where it rests: flesh is soft."""

_POINTS = 400


@dataclass(frozen=True, slots=True)
class TrueTransition:
    """A transition from the trunk's first movement to its last. Ranges and peak rates are magnitudes."""

    kind: Kind
    start_s: float
    end_s: float
    seat_off_s: float | None
    seat_on_s: float | None
    flexion_duration_s: float
    extension_duration_s: float
    flexion_range_deg: float
    extension_range_deg: float
    flexion_peak_dps: float
    extension_peak_dps: float
    peak_vertical_velocity_ms: float
    """Of the lumbar sensor: downward in a stand-to-sit, otherwise upward."""
    height_change_m: float
    """Of the lumbar sensor: negative in a stand-to-sit."""
    thigh_start_deg: float
    """From the vertical, so about 85 on an ordinary chair."""
    thigh_end_deg: float
    thigh_peak_dps: float


def _seat_contacts(kind: Kind, time_s: Array, hip_m: Array) -> tuple[float | None, float | None]:
    seated_m = hip_m[-1] if kind == "stand_to_sit" else hip_m[0]
    clear_s = time_s[hip_m > seated_m + SEAT_GIVE_M]
    if not len(clear_s):
        return None, None
    return (
        None if kind == "stand_to_sit" else float(clear_s[0]),
        None if kind == "sit_to_stand" else float(clear_s[-1]),
    )


def describe(
    kind: Kind, start_s: float, motion: Motion, effort: Effort, skeleton: Skeleton
) -> TrueTransition:
    """Measure a motion's kinematics on a fine grid."""
    elapsed_s = np.linspace(0.0, effort.duration_s, _POINTS)
    pose = motion.at(elapsed_s)
    trunk_deg, thigh_deg = np.degrees(pose[:, Channel.TRUNK]), -np.degrees(pose[:, Channel.THIGH])
    height_m = skeleton.sensor_track(pose, "lumbar")[2]
    trunk_dps, thigh_dps, upward_ms = np.gradient([trunk_deg, thigh_deg, height_m], elapsed_s[1], axis=1)
    seat_off_s, seat_on_s = _seat_contacts(kind, start_s + elapsed_s, skeleton.hip_m(pose)[1])
    return TrueTransition(
        kind=kind,
        start_s=start_s,
        end_s=start_s + effort.duration_s,
        seat_off_s=seat_off_s,
        seat_on_s=seat_on_s,
        flexion_duration_s=effort.flexion_s,
        extension_duration_s=effort.extension_s,
        flexion_range_deg=float(trunk_deg.max() - trunk_deg[0]),
        extension_range_deg=float(trunk_deg.max() - trunk_deg[-1]),
        flexion_peak_dps=float(trunk_dps.max()),
        extension_peak_dps=float(-trunk_dps.min()),
        peak_vertical_velocity_ms=float(-upward_ms.min() if kind == "stand_to_sit" else upward_ms.max()),
        height_change_m=float(height_m[-1] - height_m[0]),
        thigh_start_deg=float(thigh_deg[0]),
        thigh_end_deg=float(thigh_deg[-1]),
        thigh_peak_dps=float(np.abs(thigh_dps).max()),
    )
