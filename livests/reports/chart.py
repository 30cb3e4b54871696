"""The geometry of a chart. The templates draw it as SVG."""

import math
from dataclasses import dataclass

import numpy as np

from firmware_protocols.types import Floats

WIDTH, LEFT, RIGHT, TOP = 720, 44, 12, 30
_MAX_POINTS = 3000


@dataclass(frozen=True)
class Chart:
    from_x: float
    until_x: float
    top_y: float
    height: int = 170

    width = WIDTH
    left = LEFT
    right = WIDTH - RIGHT
    top = TOP

    @property
    def bottom(self) -> int:
        return TOP + self.height

    def x(self, value: float) -> float:
        share = (value - self.from_x) / (self.until_x - self.from_x)
        return round(LEFT + (self.right - LEFT) * min(max(share, 0.0), 1.0), 1)

    def y(self, value: float) -> float:
        return round(self.bottom - self.height * min(max(value / self.top_y, 0.0), 1.0), 1)

    def x_ticks(self) -> list[float]:
        return _ticks(self.from_x, self.until_x, 10)

    def y_ticks(self) -> list[float]:
        return _ticks(0.0, self.top_y, 4)

    def path(self, xs: Floats, ys: Floats, break_x: float) -> str:
        """A line that is broken wherever two points lie further apart than `break_x`."""
        step = math.ceil(len(xs) / _MAX_POINTS) or 1
        xs, ys = xs[::step], ys[::step]
        apart = np.diff(xs, prepend=-np.inf) > break_x * step
        return "".join(
            f"{'M' if new else 'L'}{self.x(x)} {self.y(y)}"
            for x, y, new in zip(xs.tolist(), ys.tolist(), apart, strict=True)
        )


def _ticks(low: float, high: float, most: int) -> list[float]:
    """At multiples of 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= most)
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
