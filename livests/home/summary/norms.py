"""Published reference values."""

from dataclasses import dataclass
from typing import Final

from livests.detection.events import Placement
from livests.home.people import Sex


@dataclass(frozen=True)
class Norm:
    mean: float
    sd: float


@dataclass(frozen=True)
class Norms:
    group: str
    source: str
    figures: dict[str, Norm]
    """By the name of the period's figure, or of a lumbar feature's median."""


# Mean and SD of rises a day, mean velocity and maximal velocity.
_THIGH: Final = {
    (75, "female"): ((42.8, 16.3), (57.6, 8.5), (109.0, 18.8)),
    (75, "male"): ((50.4, 16.8), (60.6, 8.8), (115.9, 20.0)),
    (80, "female"): ((41.4, 15.4), (56.1, 8.4), (106.5, 22.9)),
    (80, "male"): ((47.3, 18.8), (59.8, 9.5), (112.3, 18.6)),
    (85, "female"): ((34.4, 15.2), (52.3, 7.5), (93.1, 14.8)),
    (85, "male"): ((41.2, 14.1), (55.2, 9.0), (105.0, 20.9)),
}
_THIGH_FIGURES: Final = ("rises_per_day", "mean_velocity_dps", "max_velocity_dps")

# At home, by the ages of the two cohorts.
_LUMBAR: Final = {
    (18, 40): ((1.711, 0.21), (12.387, 0.56), (7.550, 0.37), (-2.299, 0.04)),
    (65, 85): ((1.744, 0.14), (11.781, 0.39), (8.037, 0.30), (-2.324, 0.03)),
}
LUMBAR_FEATURES: Final = ("duration_s", "max_acceleration_ms2", "min_acceleration_ms2", "sparc")

SMALLEST_DETECTABLE: Final = {
    # Löppönen 2021, from one year to the next.
    "rises_per_day": 20.1,
    "mean_velocity_dps": 9.7,
    "max_velocity_dps": 31.7,
    # 1.96 × √2 × SD × √(1 − ICC), with the older group's SD of 0.69 and the ICC of 0.823 between two
    # laboratory visits in Adamowicz 2020, table 3. It is the only feature there with good reliability.
    "max_acceleration_ms2": 0.80,
}


def norms_for(placement: Placement, age: int, sex: Sex | None) -> Norms | None:
    """None for a person unlike those studied. A thigh cohort stands for two years either side of its age."""
    if placement == "thigh":
        cohort = 5 * round(age / 5)
        if sex is None or (cohort, sex) not in _THIGH:
            return None
        figures = {name: Norm(*pair) for name, pair in zip(_THIGH_FIGURES, _THIGH[cohort, sex], strict=True)}
        return Norms(
            f"{'women' if sex == 'female' else 'men'} of {cohort}", "Löppönen 2022, table 1", figures
        )
    for (youngest, oldest), pairs in _LUMBAR.items():
        if youngest <= age <= oldest:
            figures = {name: Norm(*pair) for name, pair in zip(LUMBAR_FEATURES, pairs, strict=True)}
            return Norms(f"healthy adults of {youngest}–{oldest}", "Adamowicz 2020, table 3", figures)
    return None
