"""Made-up trunk movements for what the corpus lacks: frail rises, fast repetitions, everyday look-alikes.

The ranges are deliberately wider than van Lummel's (2017, chapter 2, table 1), so that the network
cannot come to rely on one way of rising. They are used for fitting only, never to measure accuracy.
"""

from typing import Final

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from livests.detection.events import Kind
from livests.detection.frames import Floats
from livests.detection.lumbar.shapes import burst
from training.lumbar.motion import FORWARD, LEFT, PITCH, RATE_HZ, ROLL, UP, YAW, Label, Motion

_DEGREE: Final = np.pi / 180


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


class _Sketch:
    """A motion built from smooth strokes, each of which moves one coordinate by a given amount."""

    def __init__(self, rng: Generator) -> None:
        self._rng = rng
        self._strokes: list[tuple[int, int, Floats]] = []

    def add(self, row: int, amount: float, from_s: float, duration_s: float, *, abrupt: bool = False) -> None:
        phase = np.linspace(0, 1, max(round(duration_s * RATE_HZ), 4))
        rise, fall = self._rng.uniform(1.3, 2.7, 2)
        speed = phase**rise * (1 - phase) ** (self._rng.uniform(0.4, 1.2) if abrupt else fall)
        self._strokes.append((row, round(from_s * RATE_HZ), speed * (amount * RATE_HZ / speed.sum())))

    def pulse(
        self, row: int, amount: float, from_s: float, out_s: float, hold_s: float, back_s: float
    ) -> None:
        self.add(row, amount, from_s, out_s)
        self.add(row, -amount, from_s + out_s + hold_s, back_s)

    def land(self, at_s: float) -> None:
        """The bounce of meeting the seat."""
        self.pulse(
            UP, -log_uniform(self._rng, 0.0003, 0.006), at_s - 0.08, 0.1, 0, self._rng.uniform(0.1, 0.25)
        )

    def done(self, kind: Kind | None = None) -> Motion:
        origin = min(first for _, first, _ in self._strokes) - 2
        rates = np.zeros((6, max(first + len(speed) for _, first, speed in self._strokes) - origin + 2))
        for row, first, speed in self._strokes:
            rates[row, first - origin : first - origin + len(speed)] += speed
        if kind is None:
            return Motion(rates)
        up, down = burst(rates[UP]), burst(-rates[UP])
        lift, end = {"sit_to_stand": up, "stand_to_sit": down, "failed_rise": (up[0], down[1])}[kind]
        return Motion(rates, (Label(kind, lift / RATE_HZ, end / RATE_HZ),))


def rise(rng: Generator, lift_s: float, height_m: float, lean_deg: float) -> Motion:
    """Lean, lift for `lift_s` and straighten; a slow rise has a quicker push off the seat and may stall."""
    sketch, lean = _Sketch(rng), lean_deg * _DEGREE
    bend_s, bent_s = lift_s * rng.uniform(0.5, 1.1), lift_s * rng.uniform(0.1, 0.45)
    if lift_s > 2 and rng.random() < 0.5:
        # Lean at an ordinary pace, and gather strength before lifting.
        bend_s, bent_s = rng.uniform(1.2, 3), rng.uniform(-1.2, 0.8)
    sketch.add(PITCH, lean, bent_s - bend_s, bend_s)
    straighten_s = max(bent_s - 0.1 * bend_s, lift_s * rng.uniform(0.1, 0.5))
    upright_s = lift_s * rng.uniform(0.92, 1.12)
    sketch.add(PITCH, -lean * rng.uniform(0.55, 1.15), straighten_s, upright_s - straighten_s)
    sketch.add(FORWARD, rng.uniform(0.15, 0.45), -0.5 * bend_s, 0.5 * bend_s + lift_s * rng.uniform(0.5, 1))
    sketch.add(UP, rng.uniform(-0.03, 0.05), bent_s - bend_s, bend_s)
    share = rng.uniform(0.15, 0.6) if rng.random() < min((lift_s - 1) / 2.5, 0.7) else 0.0
    push_s = min(lift_s * rng.uniform(0.35, 0.7), log_uniform(rng, 0.8, 6))
    later_s = push_s * rng.uniform(0.3, 0.9) if share else 0.0
    sketch.add(UP, share * height_m, 0, push_s)
    sketch.add(UP, (1 - share) * height_m, later_s, lift_s - later_s)
    sketch.pulse(UP, rng.uniform(0, 0.012) / lift_s, 0.6 * lift_s, 0.35 * lift_s, 0, 0.25)
    return sketch.done("sit_to_stand")


def sit(rng: Generator, drop_s: float, height_m: float, lean_deg: float) -> Motion:
    sketch, lean = _Sketch(rng), lean_deg * _DEGREE
    bend_s, bent_s = -drop_s * rng.uniform(-0.05, 0.25), drop_s * rng.uniform(0.55, 0.9)
    sketch.add(PITCH, lean * rng.uniform(0.6, 1.15), bend_s, bent_s - bend_s)
    sketch.add(PITCH, -lean, drop_s * rng.uniform(0.55, 1), min(drop_s * rng.uniform(0.5, 1.1), 2.5))
    sketch.add(
        FORWARD, -rng.uniform(0.15, 0.45), drop_s * rng.uniform(0, 0.4), drop_s * rng.uniform(0.8, 1.1)
    )
    share = rng.uniform(0.15, 0.5) if rng.random() < (drop_s - 1) / 2.5 else 0.0
    plop_s = min(drop_s * 0.5, rng.uniform(0.5, 1.3))
    sketch.add(UP, (share - 1) * height_m, 0, drop_s, abrupt=not share and rng.random() < 0.5)
    sketch.add(UP, -share * height_m, drop_s - plop_s, plop_s, abrupt=True)
    sketch.land(drop_s)
    return sketch.done("stand_to_sit")


def failed_rise(rng: Generator) -> Motion:
    """Part of the way up with the trunk still bent, and back on to the seat."""
    sketch, lean = _Sketch(rng), rng.uniform(20, 65) * _DEGREE
    up_s, hover_s, height_m = log_uniform(rng, 0.5, 3), rng.uniform(-0.15, 0.3), rng.uniform(0.05, 0.19)
    down_s, bend_s = rng.uniform(0.4, 0.5 + up_s), rng.uniform(0.6, 1.1 + 0.6 * up_s)
    bent_s, seated_s = up_s * rng.uniform(0.1, 0.7), up_s + hover_s + down_s
    # The trunk comes back either once the seat is met or all the way down.
    back_s = (
        seated_s - rng.uniform(-0.1, 0.4) if rng.random() < 0.4 else rng.uniform(bent_s, up_s + down_s / 2)
    )
    back_for_s = seated_s - back_s + rng.uniform(0.4, 1.2 + 0.3 * down_s)
    # Rolling forward lifts the back of the pelvis a little before the seat is left.
    for row, amount in ((PITCH, lean), (UP, rng.uniform(-0.02, 0.06))):
        sketch.add(row, amount, bent_s - bend_s, bend_s)
        sketch.add(row, -amount, back_s, back_for_s)
    sketch.pulse(PITCH, -rng.uniform(0, 0.2) * lean, 0.5 * up_s, 0.6 * up_s, 0, down_s)
    sketch.pulse(FORWARD, rng.uniform(0.05, 0.25), -0.5 * bend_s, 0.5 * bend_s + up_s, hover_s, down_s + 0.3)
    sketch.add(UP, height_m, 0, up_s)
    sketch.add(UP, -height_m, up_s + hover_s, down_s, abrupt=rng.random() < 0.5)
    sketch.land(seated_s)
    return sketch.done("failed_rise")


def lean(rng: Generator) -> Motion:
    """Reach, rock or shift, seated or standing: the trunk tilts and the pelvis stays at its height."""
    sketch, angle = _Sketch(rng), log_uniform(rng, 8, 65) * _DEGREE
    out_s, hold_s = log_uniform(rng, 0.5, 4), log_uniform(rng, 0.1, 4) - 0.2
    back_s = out_s * rng.uniform(0.7, 1.4)
    heading = rng.normal(0, 0.3) if rng.random() < 0.7 else rng.uniform(-np.pi, np.pi)
    sketch.add(PITCH, angle * np.cos(heading), 0, out_s)
    sketch.add(PITCH, -angle * np.cos(heading) * rng.uniform(0.7, 1.2), out_s + hold_s, back_s)
    sketch.pulse(ROLL, 0.6 * angle * np.sin(heading), 0, out_s, hold_s, back_s)
    sketch.pulse(FORWARD, angle * rng.uniform(-0.15, 0.25), 0, out_s, hold_s, back_s)
    sketch.pulse(UP, (np.cos(angle) - 1) * rng.uniform(0, 0.25), 0, out_s, hold_s, back_s)
    sketch.pulse(YAW, rng.normal(0, 0.2), 0, out_s, hold_s, back_s)
    return sketch.done()


def stoop(rng: Generator) -> Motion:
    """Pick something up: the knees give too, but the trunk is most bent when the body is lowest."""
    sketch = _Sketch(rng)
    down_s, hold_s = log_uniform(rng, 0.8, 2), log_uniform(rng, 0.1, 3) - 0.2
    up_s, angle = down_s * rng.uniform(0.8, 1.3), rng.uniform(35, 85) * _DEGREE
    for row, amount in (
        (PITCH, angle),
        (UP, -angle * rng.uniform(0.03, 0.25)),
        (FORWARD, rng.normal(0, 0.1)),
    ):
        sketch.pulse(row, amount, rng.normal(0, 0.08), down_s, hold_s, up_s)
    return sketch.done()


def step(rng: Generator) -> Motion:
    """A few stairs or a kerb taken one at a time, up or down, with the trunk upright."""
    sketch, at_s = _Sketch(rng), 0.0
    height_m, pace_s = rng.choice([-1, 1]) * rng.uniform(0.1, 0.2), log_uniform(rng, 0.55, 2)
    for count in range(rng.integers(1, 7)):
        sketch.add(UP, height_m, at_s, min(pace_s, 1) * rng.uniform(0.7, 1.1))
        sketch.add(FORWARD, 0.28, at_s - 0.2, pace_s * 1.3)
        sketch.pulse(PITCH, rng.uniform(0, 8) * _DEGREE, at_s - 0.3, 0.5, 0, 0.6)
        sketch.pulse(ROLL, (-1) ** count * rng.uniform(2, 7) * _DEGREE, at_s - 0.3, 0.5, 0, 0.5)
        sketch.pulse(LEFT, (-1) ** count * rng.uniform(0.02, 0.06), at_s - 0.4, 0.5, 0, 0.6)
        sketch.land(at_s - 0.1)
        at_s += pace_s * rng.uniform(0.9, 1.1)
    return sketch.done()


def settle(rng: Generator, recline_deg: float) -> Motion:
    """Lean back against the chair, or away from it, perhaps shuffling on the seat."""
    sketch = _Sketch(rng)
    sketch.add(PITCH, -recline_deg * _DEGREE, rng.uniform(0, 0.8), rng.uniform(0.8, 2.5))
    if rng.random() < 0.6:
        hop_s = rng.uniform(0.2, 0.5)
        sketch.pulse(UP, rng.uniform(0.01, 0.08) * hop_s, 0, hop_s, 0, hop_s)
        sketch.pulse(PITCH, rng.uniform(-5, 15) * _DEGREE, -0.2, 2 * hop_s, 0, 2 * hop_s)
        sketch.add(FORWARD, rng.normal(0, 0.08), 0, 2 * hop_s)
    return sketch.done()


def recline(rng: Generator) -> Motion:
    """From sitting to lying and back, at any pace, with the legs swung round on the way."""
    sketch, at_s = _Sketch(rng), 0.0
    heading, angle = rng.uniform(0.4, 1.6) * np.pi, rng.uniform(55, 100) * _DEGREE
    drop_m = rng.uniform(0.02, 0.16)
    for sign in (1, -1):
        duration_s = log_uniform(rng, 1.5, 7)
        for row, amount in ((PITCH, angle * np.cos(heading)), (ROLL, angle * np.sin(heading)), (UP, -drop_m)):
            sketch.add(row, sign * amount, at_s + rng.normal(0, 0.1) * duration_s, duration_s)
        sketch.add(YAW, rng.normal(0, 0.9), at_s + rng.normal(0, 0.3) * duration_s, duration_s)
        sketch.pulse(PITCH, rng.uniform(0, 0.4), at_s + (sign < 0) * duration_s / 2, duration_s / 3, 0, 1)
        at_s += duration_s + log_uniform(rng, 0.5, 8)
    return sketch.done()


def turn(rng: Generator) -> Motion:
    sketch = _Sketch(rng)
    sketch.add(YAW, rng.choice([-1, 1]) * rng.uniform(0.5, np.pi), 0, rng.uniform(1.2, 3))
    return sketch.done()


def wobble(rng: Generator, duration_s: float, smooth_s: float, tilt_rad: float, shift_m: float) -> Motion:
    """Random movement about one place: sway, tremor, a ride, or the sensor in someone's hand."""
    noise = gaussian_filter1d(rng.normal(size=(6, round(duration_s * RATE_HZ))), smooth_s * RATE_HZ, order=1)
    sizes = np.repeat([tilt_rad, shift_m], 3) * rng.uniform(0.4, 1.2, 6)
    return Motion(noise * (sizes[:, None] * RATE_HZ * (3.5 * smooth_s * RATE_HZ) ** 0.5))


def pedal(rng: Generator) -> Motion:
    """Cycling: a steady rocking at the cadence, on a rough road."""
    road = wobble(rng, rng.uniform(5, 12), 0.03, 0.004, log_uniform(rng, 0.0002, 0.002))
    angle = 2 * np.pi * rng.uniform(0.7, 1.6) * np.arange(road.rates.shape[1]) / RATE_HZ
    beats = np.array([[1, 2, 1, 2, 1, 2]]).T * angle + rng.uniform(0, 6.3, (6, 1))
    sizes = rng.random((6, 1)) * np.array([[0.5, 0.3, 0.5, 0.08, 0.12, 0.1]]).T
    return Motion(road.rates + sizes * np.sin(beats)).cut(0, road.duration_s, 1.0)
