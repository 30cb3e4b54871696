"""What the user says about a file, in place of what would be worked out from it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Hints:
    rate_hz: float | None = None
