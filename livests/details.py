"""The numbers that a tester types about a person and a chair, on the screen or the command line."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from livests.errors import InputError

if TYPE_CHECKING:
    from livests.entries import Setup


@dataclass(frozen=True)
class Quantity:
    label: str
    lowest: float
    highest: float
    unit: str = ""
    whole: bool = False

    def parse(self, text: str) -> float:
        """Takes a decimal comma, and centimetres where metres are asked for."""
        try:
            value = float(text.strip().lower().removesuffix("cm").removesuffix(self.unit).replace(",", "."))
        except ValueError:
            value = math.nan
        if self.unit == "m" and value > self.highest:
            value /= 100
        if not self.lowest <= value <= self.highest or (self.whole and not value.is_integer()):
            limits = f"from {self.lowest:g} to {self.highest:g} {self.unit}".rstrip()
            raise InputError(f"{self.label} must be a {'whole ' if self.whole else ''}number {limits}.")
        return int(value) if self.whole else value


QUANTITIES = {
    "age_years": Quantity("Age", 1, 120, whole=True),
    "height_m": Quantity("Height", 0.9, 2.4, "m"),
    "mass_kg": Quantity("Mass", 15, 350, "kg"),
    "seat_height_m": Quantity("Seat height", 0.2, 0.8, "m"),
}
OVERRIDES = {
    "repetitions": Quantity("Stands", 0, 999, whole=True),
    "time_s": Quantity("Time", 0.1, 3600, "s"),
    "chair_time_s": Quantity("Five stands", 0.1, 3600, "s"),
}


def parse_sex(text: str) -> str:
    """As the norms have it."""
    for sex, words in (("female", ("f", "female", "w", "woman")), ("male", ("m", "male", "man"))):
        if text.strip().lower() in words:
            return sex
    raise InputError("Sex must be f or m, or be left empty.")


def with_details(setup: "Setup", details: Mapping[str, Any]) -> "Setup":
    """Set those fields of the person and the variant that are named."""

    def own(part: Any) -> Any:
        return replace(part, **{f.name: details[f.name] for f in fields(part) if f.name in details})

    return replace(setup, person=own(setup.person), variant=own(setup.variant))


def describe(setup: "Setup") -> str:
    """The person and the chair in a line."""
    person, seat_m = setup.person, setup.variant.seat_height_m
    parts = (
        person.age_years and f"{person.age_years} years",
        person.sex,
        person.height_m and f"{person.height_m:.2f} m",
        person.mass_kg and f"{person.mass_kg:g} kg",
        seat_m and f"seat {seat_m:.2f} m",
    )
    return ", ".join(part for part in parts if isinstance(part, str))
