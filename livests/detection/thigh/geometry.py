"""Directions in the sensor's axes.

A single direction is a tuple, because the state machines are several times faster on floats than on
arrays. Sums are written out, because a matrix product rounds differently for different block sizes.
"""

import math
from typing import TypeAlias

import numpy as np

from livests.detection.frames import Floats

Direction: TypeAlias = tuple[float, float, float]

_TINY = 1e-12


def angle_deg(a: Direction, b: Direction) -> float:
    """The angle between two unit vectors."""
    cosine = a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    return math.degrees(math.acos(cosine)) if -1 < cosine < 1 else 90 - math.copysign(90, cosine)


def direction(x: float, y: float, z: float) -> Direction:
    """The unit vector along (x, y, z)."""
    length = math.hypot(x, y, z) + _TINY
    return x / length, y / length, z / length


def blend(a: Direction, b: Direction, share: float) -> Direction:
    """The direction that lies about this share of the way from `a` to `b`."""
    return direction(*(p + share * (q - p) for p, q in zip(a, b, strict=True)))


def dot(a: Floats, b: Floats | Direction) -> Floats:
    """The scalar product along the last axis."""
    product = a * b
    return product[..., 0] + product[..., 1] + product[..., 2]


def norm(vectors: Floats) -> Floats:
    """The length along the last axis."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """The vectors scaled to length one; a zero vector stays zero."""
    return vectors / (norm(vectors)[..., None] + _TINY)


def angles_deg(units: Floats, reference: Floats | Direction) -> Floats:
    """The angle between each unit vector and the reference."""
    return np.degrees(np.arccos(np.clip(dot(units, reference), -1, 1)))


def progress_deg(units: Floats, origin: Direction, goal: Direction) -> Floats:
    """How far each unit vector has turned from `origin` towards `goal`, ignoring any turn sideways."""
    start = np.array(origin)
    towards = unit(np.array(goal) - dot(start, goal) * start)
    return np.degrees(np.arctan2(dot(units, towards), dot(units, start)))
