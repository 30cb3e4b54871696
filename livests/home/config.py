"""The gateway's settings, from a TOML file and the command line. `deploy/gateway.toml` explains each."""

import difflib
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.dataclasses import dataclass

from livests.detection.events import Placement
from livests.errors import InputError
from livests.home.broker import PASSWORD_VARIABLE, Access
from livests.home.messages import pseudonym
from livests.home.people import checked_zone
from livests.settings import read_toml

_UNKNOWN = "unexpected_keyword_argument"
_PATHS = ("data_dir", "password_file", "ca_file", "cert_file", "key_file")


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    return value


Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_not_a_switch)]


_LENIENT = ConfigDict(extra="forbid", str_strip_whitespace=True, str_min_length=1, coerce_numbers_to_str=True)


@dataclass(frozen=True, kw_only=True, config=_LENIENT)
class GatewayConfig(Access):
    id: str
    placement: Annotated[Placement, BeforeValidator(lambda value: str(value).strip().lower())]
    data_dir: Path
    sensor: str | None = None
    rate_hz: Positive | None = None
    gyroscope: bool = True
    quota_mb: Annotated[Positive, Field(ge=10)] = 4000
    zone: str | None = None
    home_assistant: bool = False


def load_config(path: Path | None, options: Mapping[str, Any]) -> GatewayConfig:
    """Options that are not None win over the file. The file's relative paths start at the file."""
    given = _from_file(path) if path else {}
    given |= {name: value for name, value in options.items() if value is not None}
    try:
        config = GatewayConfig(**given)
    except ValidationError as error:
        raise InputError(f"{f'{path}: ' if path else ''}{_explained(error)}") from None
    pseudonym(config.id)
    return replace(config, zone=checked_zone(config.zone)) if config.zone else config


def _from_file(path: Path) -> dict[str, Any]:
    given = {name.replace("-", "_").lower(): value for name, value in read_toml(path).items()}
    for name in _PATHS:
        if isinstance(text := given.get(name), str):
            if not text.strip() or not text.isprintable():
                raise InputError(f"{path}: {name} is no path. Put one with backslashes in 'single quotes'.")
            given[name] = path.parent / Path(text.strip()).expanduser()
    return given


def _explained(error: ValidationError) -> str:
    # A misspelt name also makes its setting go missing, so it comes first. Values may be secrets.
    problem = min(error.errors(), key=lambda problem: problem["type"] != _UNKNOWN)
    name = str(problem["loc"][0])
    if problem["type"] == "missing":
        return f"{name} is not set. Add it to the file, or give --{name.replace('_', '-')}."
    if problem["type"] != _UNKNOWN:
        return f"{name} is wrong: {problem['msg'].removeprefix('Value error, ').replace('Input', 'it')}."
    if name == "password":
        return f"a password does not belong here. Use password_file or {PASSWORD_VARIABLE}."
    if isinstance(problem["input"], dict):
        return f"the file has no sections. Remove the line [{name}]."
    known = [field.name for field in fields(GatewayConfig)]
    return f"'{name}' is no setting. Use {', '.join(difflib.get_close_matches(name, known, 1) or known)}."
