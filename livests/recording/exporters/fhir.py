"""A recording's results as a FHIR R4 Bundle of Observations.

Only LOINC codes that were confirmed are used. The other figures are coded in the project's own system.
"""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from livests.assessments.figures import remarks
from livests.assessments.trial import Result, hundredths
from livests.errors import InputError
from livests.review import Review

_LOINC, _UCUM = "http://loinc.org", "http://unitsofmeasure.org"
_TERMINOLOGY = "http://terminology.hl7.org/CodeSystem"
_NAMESPACE = uuid.UUID("6f0c3a52-8d1e-4b7a-9c35-2e5f71d4a9b0")
PROJECT_CODES = f"urn:uuid:{_NAMESPACE}"
"""Names our code system without claiming an address."""


@dataclass(frozen=True)
class _Code:
    figure: str
    text: str
    unit: str
    loinc: str | None = None


_CODES = {
    "5xsts": [_Code("time_s", "Timed chair stands", "s")],
    "30s": [_Code("repetitions", "Sit to stand frequency in 30 seconds", "{#}/(30.s)", "66247-8")],
    "1min": [_Code("repetitions", "Sit to stand frequency in one minute", "{#}/min")],
    "tug": [_Code("time_s", "Timed Up and Go time", "s", "89423-8")],
    "sppb": [
        _Code("total_points", "SPPB total score", "{score}"),
        _Code("balance_points", "SPPB balance score", "{score}", "66253-6"),
        _Code("gait_points", "SPPB walking score", "{score}"),
        _Code("chair_points", "SPPB chair stand score", "{score}"),
        _Code("course_m", "Length of the walking course", "m", "66254-4"),
        _Code("walk_time_s", "Shorter time for the 3 or 4 m walk", "s", "66255-1"),
        _Code("chair_time_s", "Time for five chair stands", "s"),
    ],
    "free": [_Code("repetitions", "Rises counted, with no protocol", "{#}")],
}
_SEAT_HEIGHT = _Code("duration_s", "Mean duration of a rise from a seat at {} % height", "s")


def bundle(review: Review) -> dict[str, Any]:
    observations = [each for result in review.results for each in _observations(review, result)]
    if not observations:
        raise InputError(f"{review.path} holds no test result. Export it with --format csv or bids instead.")
    entries = [
        {"fullUrl": f"urn:uuid:{observation['id']}", "resource": observation} for observation in observations
    ]
    return {"resourceType": "Bundle", "type": "collection", "entry": entries}


def _observations(review: Review, result: Result) -> Iterator[dict[str, Any]]:
    for code in _CODES.get(result.assessment, ()):
        yield _observation(review, result, code, code.figure, result.figures.get(code.figure))
    for height in result.figures.get("heights", ()):
        code = _Code(
            _SEAT_HEIGHT.figure, _SEAT_HEIGHT.text.format(height["height_percent"]), _SEAT_HEIGHT.unit
        )
        yield _observation(review, result, code, f"rise_{height['height_percent']}", height.get(code.figure))


def _observation(
    review: Review, result: Result, code: _Code, name: str, value: float | None
) -> dict[str, Any]:
    setup, local = review.setup, f"{result.assessment}.{name}"
    codings = [{"system": _LOINC, "code": code.loinc}] if code.loinc else []
    amended = review.original is not None and result not in review.original
    observation: dict[str, Any] = {
        "resourceType": "Observation",
        # The same for every export of this trial, so that importing twice makes no twin.
        "id": str(
            uuid.uuid5(
                _NAMESPACE, ascii((setup.participant, review.started.isoformat(), result.trial, local))
            )
        ),
        "status": "amended" if amended else "final",
        "category": [_concept("observation-category", "exam")],
        "code": {"coding": [*codings, {"system": PROJECT_CODES, "code": local}], "text": code.text},
        "effectiveDateTime": review.wall_time(result.figures.get("start_s", 0.0)).isoformat(
            timespec="seconds"
        ),
        "method": {"text": _method(review, result)},
    }
    if setup.participant.strip():
        observation["subject"] = {"type": "Patient", "identifier": {"value": setup.participant.strip()}}
    if setup.simulated:
        observation["meta"] = {"security": _concept("v3-ActReason", "HTEST")["coding"]}
    # The parts of an SPPB stand on their own: one that is in doubt has no points.
    trusted = result.valid or (result.assessment == "sppb" and name != "chair_time_s")
    if value is None or not trusted:
        observation["dataAbsentReason"] = _concept(
            "data-absent-reason", "not-performed" if trusted else "error"
        )
    else:
        number = hundredths(value) if isinstance(value, float) else value
        observation["valueQuantity"] = {
            "value": number,
            "unit": code.unit,
            "system": _UCUM,
            "code": code.unit,
        }
    if notes := remarks(result):
        observation["note"] = [{"text": _as_text(note)} for note in notes]
    return observation


def _method(review: Review, result: Result) -> str:
    parts = [f"livests, {review.setup.sensors[0].placement} sensor"]
    if result.assessment == "5xsts":
        parts.append(f"{review.setup.variant.repetitions} repetitions, ending {result.figures.get('ending')}")
    if "start" in result.figures:
        parts.append("timed from " + ("go" if result.figures["start"] == "marker" else "the first movement"))
    return "; ".join(parts)


def _concept(system: str, code: str) -> dict[str, Any]:
    return {"coding": [{"system": f"{_TERMINOLOGY}/{system}", "code": code}]}


def _as_text(note: str) -> str:
    """A FHIR note is Markdown."""
    return "".join(f"\\{char}" if char in "\\`*_[]<>&" else char for char in note)
