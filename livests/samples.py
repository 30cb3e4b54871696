"""A block of motion samples, as it passes between the parts of the program."""

from dataclasses import dataclass

import numpy as np

from firmware_protocols.types import Floats


@dataclass(frozen=True, slots=True)
class Samples:
    """Consecutive samples: times of shape (n,), vectors of shape (n, 3)."""

    time_s: Floats
    acc_ms2: Floats
    gyr_dps: Floats | None = None

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice) -> "Samples":
        gyr = None if self.gyr_dps is None else self.gyr_dps[rows]
        return Samples(self.time_s[rows], self.acc_ms2[rows], gyr)

    def gyr_or_nan(self) -> Floats:
        """The angular velocity, NaN where the sensor gave none."""
        return np.full_like(self.acc_ms2, np.nan) if self.gyr_dps is None else self.gyr_dps


def joined(blocks: list[Samples]) -> Samples:
    """One block out of several."""
    has_gyroscope = any(block.gyr_dps is not None for block in blocks)
    return Samples(
        np.concatenate([block.time_s for block in blocks]),
        np.concatenate([block.acc_ms2 for block in blocks]),
        np.concatenate([block.gyr_or_nan() for block in blocks]) if has_gyroscope else None,
    )
