"""The options that describe the person and the variant of a test."""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from livests.cli.options import PATH
from livests.details import QUANTITIES, parse_sex
from livests.errors import InputError

_MAX_MODEL_BYTES = 1 << 20


def _parsed(parse: Callable[[str], Any]) -> Callable[[click.Context, click.Parameter, str | None], Any]:
    def convert(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
        try:
            return None if text is None else parse(text)
        except InputError as error:
            raise click.BadParameter(str(error)) from None

    return convert


def _quantity(name: str, metavar: str, purpose: str) -> dict[str, Any]:
    return {"callback": _parsed(QUANTITIES[name].parse), "metavar": metavar, "help": purpose}


_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "age_years": ("--age", _quantity("age_years", "YEARS", "For the norms.")),
    "sex": ("--sex", {"callback": _parsed(parse_sex), "metavar": "f|m", "help": "For the norms."}),
    "height_m": ("--height", _quantity("height_m", "M", "For power.")),
    "mass_kg": ("--mass", _quantity("mass_kg", "KG", "For power.")),
    "seat_height_m": ("--seat-height", _quantity("seat_height_m", "M", "For power; in seat-heights, 100 %.")),
    "repetitions": ("--repetitions", {"type": click.IntRange(1, 50), "help": "5xsts: another count than 5."}),
    "ending": (
        "--ending",
        {"type": click.Choice(["standing", "seated"]), "help": "5xsts: standing by default."},
    ),
    "course_m": ("--course", {"type": click.Choice([3, 4]), "help": "sppb: metres to walk, 4 by default."}),
    "score_model": ("--score-model", {"type": PATH, "metavar": "FILE", "help": "From 'livests fit-score'."}),
}


def detail_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass those that were given as one argument, `details`."""

    @functools.wraps(function)
    def with_details(**arguments: Any) -> None:
        details = {name: value for name in _OPTIONS if (value := arguments.pop(name)) is not None}
        if "score_model" in details:
            details["score_model"] = _score_model(details["score_model"])
        function(details=details, **arguments)

    for name, (flag, settings) in reversed(_OPTIONS.items()):
        click.option(flag, name, **settings)(with_details)
    return with_details


def _score_model(path: Path) -> Any:
    from livests.assessments.factor_score import is_model
    from livests.recording.text import first_bytes

    data = first_bytes(path, _MAX_MODEL_BYTES)
    try:
        model = json.loads(data)
    except (ValueError, RecursionError):
        model = None
    if not is_model(model):
        raise InputError(f"{path} is no score model of this livests. Make one with 'livests fit-score'.")
    return model
