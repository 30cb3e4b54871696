"""What a column's name says: which quantity, which axis, which unit."""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from firmware_protocols.types import G_MS2

Kind = Literal["acc", "gyr", "free", "gravity"]
"""`acc` includes gravity and `free` does not."""
Role = Kind | Literal["axis", "time", "date", "device", "counts", "other"]
"""`axis` is a bare x, y or z."""

COLUMNS = ("time_s", "acc_x_g", "acc_y_g", "acc_z_g", "gyr_x_dps", "gyr_y_dps", "gyr_z_dps")
"""Of the plain table."""

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86_400.0}
ACC_MS2 = {"g": G_MS2, "m/s2": 1.0, "mg": G_MS2 / 1000}
GYR_DPS = {"deg/s": 1.0, "rad/s": math.degrees(1), "mdeg/s": 1e-3}

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "ms": "ms msec millis millisecond milliseconds",
    "us": "us μs usec micros microsecond microseconds",
    "ns": "ns nsec nanos nanosecond nanoseconds",
    "min": "min minutes",
    "days": "days",
    "g": "g gs",
    "m/s2": "ms2 mss mps2 msec2 mpers2",
    "mg": "mg millig",
    "deg/s": "dps degs degsec degpers degreess degreessec degreespersecond degreepersecond",
    "rad/s": "rads radsec radps radpers radianss radianspersecond",
    "mdeg/s": "mdps mdegs",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}

_ACC = r"a|gf|gforce|(?:total|raw)?acc(?:el\w*|l)?|加速度"
_GYR = r"g|w|as|ω|gyr\w*|omega|rotationrate|rotrate|angvel|angular(?:velocity|rate|speed)|角速度"
_FREE = r"(?:lin|linear|free|user|body|dynamic)(?:acc\w*)?|without"
_FILLERS = {"axis", "value", "values", "in"}
_TIME = re.compile(r"\bt\b|\bts\b|time|stamp|epoch|elapsed|\bunix\b|\butc\b|zeit|temps|tiempo|tijd|时间")
_NOT_TIME = re.compile(r"\b(?:delta|diff|index|step|interval|zone|since last)\b|timezone")
_DEVICE = re.compile(r"(?:device|sensor|imu|mac)(?:name|id|type|address)?|address|placement|设备名称")
_COUNTS = re.compile(r"axis[123]|(?:activity)?counts|vectormagnitude")
_BRACKETS = re.compile(r"[(\[{](.*)[)\]}]")


@dataclass(frozen=True)
class Column:
    name: str
    role: Role
    axis: str | None = None
    unit: str | None = None
    words: tuple[str, ...] = ()
    """The name less its axis and unit, which the three columns of one sensor share."""
    by_unit: bool = False
    """Only the unit tells the role, as in a language that is not known here."""


def unit_named(text: str) -> str | None:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("°", "deg")
    if re.fullmatch(r"m\s*/\s*s", plain.strip()):  # a speed, or m/s² that has lost its ²
        return None
    return _UNITS.get(re.sub(r"[\W_]+", "", plain))


@functools.lru_cache(maxsize=4096)
def column_named(name: str) -> Column:
    words, unit = _words_and_unit(name)
    axis, rest = _axis(words)
    if axis is None:
        role = _role_without_axis(words)
        by_unit = role == "other" and unit in ("s", "ms", "us", "ns") and len(words) <= 1 and words != ["dt"]
        if "".join(words) == "sampletimefine":  # Movella DOT
            unit = "us"
        unit = unit if unit in SECONDS else None
        return Column(name, "time" if by_unit else role, None, unit, tuple(words), by_unit)
    role = _role_of_axis(rest)
    measured: Role | None = "acc" if unit in ACC_MS2 else "gyr" if unit in GYR_DPS else None
    if role == "other" and measured:
        return Column(name, measured, axis, unit, tuple(rest), by_unit=True)
    if role == "gyr" and measured == "acc":  # gx may be gravity
        role = "other"
    return Column(name, role, axis, unit if measured else None, tuple(rest))


def _words_and_unit(name: str) -> tuple[list[str], str | None]:
    name = re.sub(r"[(\[]([xyzXYZ])[)\]]", r" \1 ", unicodedata.normalize("NFKC", name))
    unit = None
    if bracket := _BRACKETS.search(name):
        name, unit = name.replace(bracket[0], " "), unit_named(bracket[1])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])(?!F[xyz]\b)", " ", name).replace("°", " deg ")
    words = [word for word in re.findall(r"[^\W_]+", spaced.lower()) if word not in _FILLERS]
    for start in range(len(words) if unit is None else 0):
        if unit := _UNITS.get("".join(words[start:])):
            return words[:start], unit
    return words, unit or ("s" if "seconds" in words else None)


def _axis(words: list[str]) -> tuple[str | None, list[str]]:
    """Also where it is run together with the quantity, as in accx and xgyro."""
    for at, word in enumerate(words):
        for axis, rest in ((word[-1], word[:-1]), (word[0], word[1:])):
            stem = rest.rstrip("0123456789")
            if axis in "xyz" and (
                stem in ("", "axis") or re.fullmatch(f"{_ACC}|{_GYR}|{_FREE}|grav(?:ity)?", stem)
            ):
                return axis, [*words[:at], *([rest] if rest not in ("", "axis") else []), *words[at + 1 :]]
    return None, words


def _role_of_axis(words: list[str]) -> Role:
    stems = [word.rstrip("0123456789") for word in words]
    pairs = ["".join(stems[at : at + 2]) for at in range(len(stems))]

    def says(pattern: str) -> bool:
        return any(re.fullmatch(pattern, word) for word in stems + pairs)

    if not any(stems):
        return "axis"
    if says("angularacc.*|bias|offset"):
        return "other"
    if says("grav.*") and not says("with|including|without"):
        return "gravity"
    if says(_FREE) and not says(_GYR) and (says(_ACC) or says(r"\w+acc\w*|lin|linear")):
        return "free"
    return "acc" if says(_ACC) and not says(r"gyr\w*") else "gyr" if says(_GYR) else "other"


def _role_without_axis(words: list[str]) -> Role:
    spaced, joined = " ".join(words), "".join(words)
    if joined in ("date", "datum", "day"):
        return "date"
    if _TIME.search(spaced) and not _NOT_TIME.search(spaced):
        return "time"
    return "device" if _DEVICE.fullmatch(joined) else "counts" if _COUNTS.fullmatch(joined) else "other"
