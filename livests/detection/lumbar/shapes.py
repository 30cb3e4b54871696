"""Small tools for reading a stretch of signal. Positions are in frames, and may be fractions."""

from typing import Final, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from livests.detection.frames import Floats

Array = TypeVar("Array", NDArray[np.float32], NDArray[np.float64])

EDGE_SHARE: Final = 0.12
"""A movement lasts while its speed is above this share of its peak."""
START_BEND_DEG: Final = 4.0
"""Bend, from the edge of the movement, at which a transition starts: about EUROBENCH's 5 deg from rest."""


def dot(a: Array, b: Array) -> Array:
    """Column by column, for (3, n) arrays, and always summed in the same order."""
    product = a * b
    return cast(Array, product[0] + product[1] + product[2])


def norm(a: Array) -> Array:
    """Column by column, for a (3, n) array."""
    return cast(Array, np.sqrt(dot(a, a)))


def burst(speed: Floats, floor: float = 0.0) -> tuple[int, int]:
    """First and last frame of the run that gains the most while the speed is above the edge share.

    Unlike the lobe around the peak, such a run spans a hesitation halfway.
    """
    gained = np.concatenate([[0.0], (speed - max(EDGE_SHARE * speed.max(), floor)).cumsum()])
    beyond = max(int((gained - np.minimum.accumulate(gained)).argmax()), 1)
    return int(gained[:beyond].argmin()), beyond - 1


def crossing(values: Floats, level: float) -> float:
    """Where the values first reach the level; their last position if they never do."""
    at = int((values >= level).argmax())
    if values[at] < level:
        return len(values) - 1.0
    if at == 0:
        return 0.0
    return at - float((values[at] - level) / (values[at] - values[at - 1]))


def peak(values: Floats) -> float:
    """Where the values are highest, between frames by a parabola."""
    at = int(values.argmax())
    if not 0 < at < len(values) - 1:
        return at
    before, top, after = values[at - 1 : at + 2].tolist()
    return at + float((after - before) / (2 * (2 * top - before - after)))


def slope(values: Floats) -> Floats:
    """Change per frame along the last axis, centred."""
    change = np.empty(values.shape)
    change[..., 1:-1] = (values[..., 2:] - values[..., :-2]) / 2
    change[..., 0], change[..., -1] = change[..., 1], change[..., -2]
    return change


def smooth(values: Floats, half_width: int) -> Floats:
    """A centred moving mean along the last axis, with the ends held."""
    before, after = values[..., :1].repeat(half_width + 1, -1), values[..., -1:].repeat(half_width, -1)
    total = np.concatenate([before, values, after], axis=-1).cumsum(axis=-1)
    width = 2 * half_width + 1
    return np.asarray((total[..., width:] - total[..., :-width]) / width)
