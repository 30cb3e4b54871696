"""How young, older and frail people move."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Profile:
    """Typical values. Each repetition varies around them by `variation`."""

    rise_flexion_s: float
    rise_extension_s: float
    sit_flexion_s: float
    sit_extension_s: float
    standing_pause_s: float
    sitting_pause_s: float
    lean_deg: float
    """Forward pitch of the lower back at its furthest, from the vertical."""
    stoop_deg: float
    """How far the thigh stays short of the vertical in standing."""
    hesitation: float
    """0 for a rise in one sweep, towards 1 for one that stalls half way."""
    variation: float
    """Coefficient of variation of the durations."""
    stride_s: float
    speed_ms: float
    height_m: float


# Young and older: medians of van Lummel 2017, chapter 2, table 1, with the lean chosen to give its
# peak angular velocities. The older person's pauses are cut to those of a timed test.
# No table describes frail people: that profile is set beyond the slowest older adult.
PROFILES: Mapping[str, Profile] = {
    "young": Profile(
        rise_flexion_s=0.73,
        rise_extension_s=0.72,
        sit_flexion_s=0.69,
        sit_extension_s=0.79,
        standing_pause_s=0.1,
        sitting_pause_s=0.1,
        lean_deg=30.0,
        stoop_deg=2.0,
        hesitation=0.0,
        variation=0.07,
        stride_s=1.05,
        speed_ms=1.35,
        height_m=1.76,
    ),
    "older": Profile(
        rise_flexion_s=1.06,
        rise_extension_s=1.1,
        sit_flexion_s=1.31,
        sit_extension_s=1.06,
        standing_pause_s=0.57,
        sitting_pause_s=0.36,
        lean_deg=35.0,
        stoop_deg=5.0,
        hesitation=0.0,
        variation=0.15,
        stride_s=1.15,
        speed_ms=1.0,
        height_m=1.68,
    ),
    "frail": Profile(
        rise_flexion_s=1.8,
        rise_extension_s=2.8,
        sit_flexion_s=2.0,
        sit_extension_s=1.5,
        standing_pause_s=1.5,
        sitting_pause_s=2.0,
        lean_deg=44.0,
        stoop_deg=12.0,
        hesitation=0.85,
        variation=0.25,
        stride_s=1.5,
        speed_ms=0.5,
        height_m=1.63,
    ),
}
