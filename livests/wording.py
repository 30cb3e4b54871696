"""Text that the screen and the command line share."""

import unicodedata

KIND_NAMES = {"sit_to_stand": "rise", "stand_to_sit": "sit-down", "failed_rise": "failed rise"}


def printable(text: str) -> str:
    """Replace control characters, so that a name from a file or a radio cannot steer the terminal."""
    return "".join("?" if unicodedata.category(char) in ("Cc", "Cs") else char for char in text)


def seconds(value_s: float | None) -> str:
    return "-" if value_s is None else f"{value_s:.2f} s"
