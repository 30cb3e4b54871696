"""A person who follows a script."""

import math
from typing import Literal, Self

import numpy as np

from simulators.body import moves
from simulators.body.motion import Array, Motion, Ramp, Waves
from simulators.body.profiles import PROFILES, Profile
from simulators.body.skeleton import Placement, Skeleton
from simulators.body.timeline import Timeline
from simulators.body.truth import Kind, TrueTransition, describe
from simulators.body.worn import TYPICAL_NOISE, Mounting, Noise, WornSensor

Posture = Literal["sitting", "standing"]


def _within(name: str, value: float, lowest: float, highest: float = math.inf) -> float:
    if not (math.isfinite(value) and lowest <= value <= highest):
        raise ValueError(f"{name} must be from {lowest} to {highest}, not {value}")
    return value


class Person:
    """Each script method adds to the timeline and returns the person, who rests once the script ends.

    The script may grow while sensors are being sampled. A new movement starts at `end_s`, or just
    after the latest time already sampled if that is later, so the past never changes.
    """

    def __init__(
        self,
        profile: str | Profile = "older",
        seed: int = 0,
        start: Posture = "sitting",
        seat_height_m: float = 0.45,
    ) -> None:
        if isinstance(profile, str) and profile not in PROFILES:
            raise ValueError(f"profile must be one of {', '.join(PROFILES)}, not {profile!r}")
        if start not in ("sitting", "standing"):
            raise ValueError(f"start must be 'sitting' or 'standing', not {start!r}")
        self.profile = PROFILES[profile] if isinstance(profile, str) else profile
        self.posture: Posture = start
        """The posture in which the script so far ends."""
        self.truth: list[TrueTransition] = []
        self._seed = seed
        self._rng = np.random.default_rng(seed)
        self._skeleton = Skeleton(self.profile.height_m)
        self._standing = moves.standing_pose(self.profile)
        self._seated = self._seated_at(seat_height_m)
        pose = self._seated if start == "sitting" else self._standing
        self._timeline = Timeline(self._skeleton, pose, moves.sway(self._rng))

    @property
    def end_s(self) -> float:
        """When the script so far ends."""
        return self._timeline.end_s

    def wear(
        self, placement: Placement, mounting: Mounting = None, noise: Noise = TYPICAL_NOISE, seed: int = 0
    ) -> WornSensor:
        """Put a sensor on. With no mounting, its x points forward, y left and z up in standing."""
        rng = np.random.default_rng([self._seed, seed, placement == "thigh"])
        return WornSensor(self._timeline, placement, mounting, noise, rng)

    def rest(self, duration_s: float) -> Self:
        """Keep the posture."""
        return self.rest_until(self._timeline.next_start_s + _within("duration_s", duration_s, 0))

    def rest_until(self, time_s: float) -> Self:
        """Keep the posture until then. A time within the script adds nothing."""
        self._timeline.end_s = max(self.end_s, _within("time_s", time_s, -math.inf))
        return self

    def rise(self, duration_s: float | None = None, walk_s: float = 0.0) -> Self:
        """Stand up. With `walk_s`, step off before being fully upright and walk for that long."""
        self._require("sitting", "rise")
        effort = self._effort(self.profile.rise_flexion_s, self.profile.rise_extension_s, duration_s)
        ramps = moves.rise(self._timeline.last_pose, self._standing, effort, self.profile.hesitation)
        steps = []
        if walk_s:
            step_off_s = effort.duration_s - min(0.4 * effort.extension_s, 0.5)
            steps = moves.walk(step_off_s, _within("walk_s", walk_s, 1), self.profile)
        self._transition("sit_to_stand", ramps + steps, effort, self._gait() if steps else None)
        self.posture = "standing"
        return self

    def sit(self, duration_s: float | None = None, seat_height_m: float | None = None) -> Self:
        """Sit down, on the last seat unless another height is given."""
        self._require("standing", "sit")
        effort = self._effort(self.profile.sit_flexion_s, self.profile.sit_extension_s, duration_s)
        if seat_height_m is not None:
            self._seated = self._seated_at(seat_height_m)
        self._transition("stand_to_sit", moves.sit(self._timeline.last_pose, self._seated, effort), effort)
        self.posture = "sitting"
        return self

    def fail_to_rise(self, reach: float = 0.3) -> Self:
        """Leave the seat, get the share `reach` of the way up by thigh angle, and drop back."""
        self._require("sitting", "fail to rise")
        effort = self._effort(self.profile.rise_flexion_s, 1.3 * self.profile.rise_extension_s, None)
        pose = self._timeline.last_pose
        ramps = moves.failed_rise(pose, self._standing, effort, _within("reach", reach, 0, 0.8))
        self._transition("failed_rise", ramps, effort)
        return self

    def chair_stands(self, count: int = 5, cycle_s: float | None = None) -> Self:
        """Rise and sit `count` times, at the profile's pace or without pause in `cycle_s` each."""
        for repetition in range(count):
            if cycle_s is not None:
                self.rise(cycle_s / 2).sit(cycle_s / 2)
                continue
            if repetition:
                self.rest(self._varied(self.profile.sitting_pause_s))
            self.rise().rest(self._varied(self.profile.standing_pause_s)).sit()
        return self

    def walk(self, duration_s: float) -> Self:
        """Walk straight ahead and stop."""
        self._require("standing", "walk")
        return self._move(moves.walk(0.0, _within("duration_s", duration_s, 1), self.profile), self._gait())

    def turn(self, angle_deg: float = 180.0) -> Self:
        """Turn on the spot, to the left if the angle is positive."""
        self._require("standing", "turn")
        strides = 1 + abs(_within("angle_deg", angle_deg, -720, 720)) / 180
        return self._move(moves.turn(angle_deg, self._varied(strides * self.profile.stride_s)), self._gait())

    def bend_over(self, hold_s: float = 1.0) -> Self:
        """Pick something up from the floor."""
        self._require("standing", "bend over")
        ease_s = self._varied(1.5 * self.profile.sit_flexion_s)
        return self._move(moves.bend_over(ease_s, _within("hold_s", hold_s, 0)))

    def fidget(self, duration_s: float) -> Self:
        """Move the leg about while staying seated."""
        self._require("sitting", "fidget")
        return self._move(moves.fidget(_within("duration_s", duration_s, 1, 600), self._rng))

    def _require(self, posture: Posture, action: str) -> None:
        if self.posture != posture:
            raise ValueError(f"cannot {action} while {self.posture}")

    def _seated_at(self, seat_height_m: float) -> Array:
        return moves.seated_pose(self._skeleton, _within("seat_height_m", seat_height_m, 0.25, 0.7))

    def _varied(self, typical: float, share: float = 1.0) -> float:
        """Log-normal, cut at two standard deviations."""
        return typical * math.exp(share * self.profile.variation * min(max(self._rng.normal(), -2), 2))

    def _effort(self, flexion_s: float, extension_s: float, duration_s: float | None) -> moves.Effort:
        flexion_s, extension_s = self._varied(flexion_s), self._varied(extension_s)
        scale = (
            1.0 if duration_s is None else _within("duration_s", duration_s, 0.5) / (flexion_s + extension_s)
        )
        lean_rad = math.radians(self._varied(self.profile.lean_deg, share=0.4))
        return moves.Effort(scale * flexion_s, scale * extension_s, lean_rad)

    def _gait(self) -> Waves:
        return moves.gait(self._varied(self.profile.stride_s, share=0.2), self.profile.speed_ms)

    def _move(self, ramps: list[Ramp], waves: Waves | None = None) -> Self:
        self._timeline.append(Motion.of(self._timeline.last_pose, ramps, waves))
        return self

    def _transition(
        self, kind: Kind, ramps: list[Ramp], effort: moves.Effort, waves: Waves | None = None
    ) -> None:
        motion = Motion.of(self._timeline.last_pose, ramps, waves)
        self.truth.append(describe(kind, self._timeline.append(motion), motion, effort, self._skeleton))
