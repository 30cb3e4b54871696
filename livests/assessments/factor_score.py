"""The seven-factor score of van Lummel 2017, chapter 7: from its tables, or fitted to a clinic's people."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from firmware_protocols.types import Floats
from livests.assessments.kinematics import VARIABLES
from livests.errors import InputError

MODEL_VERSION = 1
MIN_PEOPLE = 2 * len(VARIABLES)
"""With fewer, the factors are mostly noise. The paper had 79."""

_CLIP_SD = 1.645  # the 5th and 95th percentile of a normal distribution
_IQR_PER_SD = 1.349
_EXTREME_SD = 2.4  # the expected lowest and highest of 79 people, who score 0 and 100

# Table 1's mean and SD, or its median and IQR; then table 2's factor, and the loading if it is 0.60 or more.
_PUBLISHED = {
    "rise_duration_s": (1.62, 0.74 / _IQR_PER_SD, 1, 0.77),
    "sit_duration_s": (1.68, 0.71 / _IQR_PER_SD, 1, 0.90),
    "rise_flexion_duration_s": (0.80, 0.37 / _IQR_PER_SD, 1, 0.84),
    "rise_extension_duration_s": (0.80, 0.36 / _IQR_PER_SD, 1, 0.68),
    "sit_flexion_duration_s": (0.84, 0.38 / _IQR_PER_SD, 1, 0.78),
    "sit_extension_duration_s": (0.84, 0.32 / _IQR_PER_SD, 1, 0.92),
    "standing_duration_s": (0.24, 0.54 / _IQR_PER_SD, 4, 0.89),
    "sitting_duration_s": (0.17, 0.45 / _IQR_PER_SD, 4, 0.89),
    "rise_flexion_range_deg": (42.86, 12.71, 3, 0.66),
    "rise_flexion_peak_velocity_dps": (108.81, 38.33, 3, 0.73),
    "rise_extension_range_deg": (31.29, 12.45 / _IQR_PER_SD, 2, 0.91),
    "rise_extension_peak_velocity_dps": (61.23, 27.91 / _IQR_PER_SD, 2, 0.75),
    "sit_flexion_range_deg": (29.32, 9.07, 2, 0.89),
    "sit_flexion_peak_velocity_dps": (61.58, 40.38 / _IQR_PER_SD, 2, 0.63),
    "sit_extension_range_deg": (40.89, 12.0, 3, 0.67),
    "sit_extension_peak_velocity_dps": (100.31, 29.13, 3, 0.73),
    "rise_cv_percent": (8.12, 12.51 / _IQR_PER_SD, 6, 0.87),
    "sit_cv_percent": (9.05, 9.92 / _IQR_PER_SD, 5, 0.86),
    "rise_flexion_cv_percent": (11.02, 14.91 / _IQR_PER_SD, 3, 0.69),
    "rise_extension_cv_percent": (9.93, 13.52 / _IQR_PER_SD, 6, 0.77),
    "sit_flexion_cv_percent": (12.26, 10.63 / _IQR_PER_SD, 5, 0.73),
    "sit_extension_cv_percent": (10.28, 9.92 / _IQR_PER_SD, 5, 0.77),
    "standing_cv_percent": (35.36, 33.16 / _IQR_PER_SD, 5, 0.0),
    "sitting_cv_percent": (31.49, 35.57 / _IQR_PER_SD, 7, 0.91),
}
_PUBLISHED_VARIANCE = (23.0, 14.2, 11.3, 10.2, 10.1, 8.7, 5.5)
# As the chapter reads its factors: short, steady, large and fast score high.
_BETTER = np.array([1.0 if name.endswith(("_deg", "_dps")) else -1.0 for name in VARIABLES])


def factor_figures(variables: Mapping[str, float], model: Mapping[str, Any] | None) -> dict[str, Any]:
    """No score unless all 24 variables were measured."""
    if not all(name in variables for name in VARIABLES):
        return {"factor_score": None, "factor_score_basis": None}
    basis = f"fitted to {model['people']} people" if model else "approximate, from the published tables"
    values = np.array([variables[name] for name in VARIABLES])
    return {"factor_score": score(values, model or _published_model()), "factor_score_basis": basis}


def score(values: Floats, model: Mapping[str, Any]) -> float:
    z = ((values - model["centre"]) / model["spread"]).clip(model["lowest_z"], model["highest_z"])
    total = z @ np.array(model["loadings"]) @ np.array(model["weights"])
    return float(np.clip(100 * (total - model["worst"]) / (model["best"] - model["worst"]), 0, 100))


@cache
def _published_model() -> dict[str, Any]:
    """The table prints no signs, so only each variable's main loading is used, signed by its meaning."""
    rows = [_PUBLISHED[name] for name in VARIABLES]
    loadings = np.zeros((len(VARIABLES), len(_PUBLISHED_VARIANCE)))
    for index, (_, _, factor, loading) in enumerate(rows):
        loadings[index, factor - 1] = loading * _BETTER[index]
    # Each factor's SD, if its variables correlate only through it.
    squares = loadings**2
    factor_sd = np.sqrt(squares.sum(axis=0) + squares.sum(axis=0) ** 2 - (squares**2).sum(axis=0))
    extreme = _EXTREME_SD * float(np.linalg.norm(_PUBLISHED_VARIANCE))
    return {
        "centre": [row[0] for row in rows],
        "spread": [row[1] for row in rows],
        "lowest_z": -_CLIP_SD,
        "highest_z": _CLIP_SD,
        "loadings": loadings / factor_sd,
        "weights": _PUBLISHED_VARIANCE,
        "worst": -extreme,
        "best": extreme,
    }


def fit(people: Sequence[Mapping[str, float]]) -> dict[str, Any]:
    """Clip, standardise, keep the components with an eigenvalue of 1 or more, rotate, weigh by variance."""
    if len(people) < MIN_PEOPLE:
        raise InputError(
            f"Only {len(people)} people have a valid five-stand trial with all 24 variables, and "
            f"{MIN_PEOPLE} are needed. Add recordings made on the lower back with a gyroscope, each with a "
            "participant code."
        )
    values = np.array([[person[name] for name in VARIABLES] for person in people])
    reach = _CLIP_SD * values.std(axis=0, ddof=1)
    lowest, highest = values.mean(axis=0) - reach, values.mean(axis=0) + reach
    clipped = values.clip(lowest, highest)
    centre, spread = clipped.mean(axis=0), np.maximum(clipped.std(axis=0, ddof=1), 1e-6)
    z = (clipped - centre) / spread
    eigenvalues, vectors = np.linalg.eigh(z.T @ z / (len(z) - 1))
    kept = eigenvalues >= 1
    if not kept.any():
        raise InputError(
            "These recordings do not differ from each other. Use recordings of different people."
        )
    loadings = _varimax(vectors[:, kept] * np.sqrt(eigenvalues[kept]))
    loadings *= np.where(_BETTER @ loadings**3 < 0, -1, 1)  # cubed, so that the main variables decide
    weights = 100 * (loadings**2).sum(axis=0) / len(VARIABLES)
    loadings /= (z @ loadings).std(axis=0, ddof=1)
    totals = z @ loadings @ weights
    arrays = {
        "centre": centre,
        "spread": spread,
        "lowest_z": (lowest - centre) / spread,
        "highest_z": (highest - centre) / spread,
        "loadings": loadings,
        "weights": weights,
        "worst": totals.min(),
        "best": totals.max(),
    }
    head = {"version": MODEL_VERSION, "people": len(people), "variables": list(VARIABLES)}
    return head | {name: array.tolist() for name, array in arrays.items()}


def is_model(model: Any) -> bool:
    try:
        fits = (
            model["version"] == MODEL_VERSION
            and model["variables"] == list(VARIABLES)
            and model["people"] > 0
        )
        with np.errstate(all="ignore"):
            return bool(fits and np.isfinite(score(np.ones(len(VARIABLES)), model)))
    except (KeyError, TypeError, ValueError):
        return False


def _varimax(loadings: Floats) -> Floats:
    """Kaiser's rotation, with his normalisation of the rows."""
    norms = np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-12)
    unit, rotation = loadings / norms, np.eye(loadings.shape[1])
    for _ in range(500):
        rotated = unit @ rotation
        left, _, right = np.linalg.svd(unit.T @ (rotated**3 - rotated * (rotated**2).mean(axis=0)))
        previous, rotation = rotation, left @ right
        if np.allclose(previous, rotation, atol=1e-9):
            break
    result: Floats = unit @ rotation * norms
    return result
