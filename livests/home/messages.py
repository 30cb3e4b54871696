"""Topics and payloads, version 1. `docs/home.md` describes them.

Within a version fields are only ever added, so every reader passes over those that it does not know.
"""

import json
import re
from datetime import UTC, datetime
from typing import Annotated, Any, Final, Literal, NamedTuple, TypeVar

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from livests.detection.events import Placement
from livests.entries import LinkState
from livests.errors import InputError

VERSION: Final = 1
MAX_PAYLOAD_BYTES: Final = 32_768
STATUS_INTERVAL_S: Final = 60.0
REMOTE_ASSESSMENTS: Final = ("5xsts", "30s", "1min")
"""Those that keep the person at a chair. Balance and walking tests need a tester beside them."""

Stored = Literal["event", "minute", "result"]
"""The channels that go through the outbox."""
Channel = Literal[Stored, "status", "receipt", "command", "live"]
Trust = Literal["checked", "unchecked", "guessed", "replayed"]
"""How the time was known: against the collector's clock, from the gateway's own, or from a wrong one."""
RemoteAction = Literal["hello", "start", "advance", "stop", "cancel", "undo", "end"]
Key = tuple[str, int]
"""The run and the sequence number: with the gateway, a message's identity."""

_PSEUDONYM = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")


def pseudonym(text: str) -> str:
    """The text, if it is safe as a level of a topic."""
    if not _PSEUDONYM.fullmatch(text):
        raise InputError(
            f"'{text}' cannot be a home's id. Use a pseudonym of up to 64 letters, digits, - and _, "
            "such as home-017."
        )
    return text


def topic(gateway: str, channel: Channel) -> str:
    return f"livests/v{VERSION}/{gateway}/{channel}"


class Address(NamedTuple):
    version: int
    gateway: str
    channel: str


def address(name: str) -> Address | None:
    match = re.fullmatch(rf"livests/v([0-9]{{1,6}})/({_PSEUDONYM.pattern})/([a-z]+)", name)
    return Address(int(match[1]), match[2], match[3]) if match else None


def iso(utc_s: float) -> str:
    return datetime.fromtimestamp(utc_s, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def encode(fields: dict[str, Any]) -> bytes:
    return json.dumps({"v": VERSION, **fields}, separators=(",", ":"), allow_nan=False).encode()


def _in_our_era(time: datetime) -> datetime:
    if not 2000 <= time.year < 3000:
        raise ValueError("the year must be from 2000 to 2999")
    return time


Time = Annotated[AwareDatetime, AfterValidator(_in_our_era)]
Token = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,32}$")]
Words = Annotated[str, Field(max_length=500)]
Count = Annotated[int, Field(ge=0, lt=2**53)]
Seconds = Annotated[float, Field(ge=0, le=1e10)]
WithinMinute = Annotated[float, Field(ge=0, le=60)]
Measure = Annotated[float, Field(ge=-1e6, le=1e6)]


class _Fields(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False)


class Payload(_Fields):
    v: Literal[1] = VERSION


class Numbered(Payload):
    run: Token
    seq: Count


class Dated(Numbered):
    time: Time
    clock: Trust
    placement: Placement


class Event(Dated):
    """A transition. `time` is its start; the other times count from the run's first sample."""

    kind: Token
    start_s: float
    end_s: float
    detected_s: float
    in_test: bool = False
    mean_angular_velocity_dps: Measure | None = None
    duration_s: Measure | None = None
    max_acceleration_ms2: Measure | None = None
    min_acceleration_ms2: Measure | None = None
    sparc: Measure | None = None


class Span(_Fields):
    """A part of a minute with one activity."""

    at_s: WithinMinute
    for_s: Annotated[float, Field(gt=0, le=60)]
    activity: Token
    intensity_g: Measure
    mad_g: Measure
    moderate_s: WithinMinute = 0.0
    still_s: Seconds = 0.0
    """With `not_worn`: for how long before the span that was already so."""


def _in_order(spans: list[Span]) -> list[Span]:
    end_s = 0.0
    for span in spans:
        if span.at_s < end_s or (end_s := span.at_s + span.for_s) > 60 or span.moderate_s > span.for_s:
            raise ValueError("spans must follow each other within the minute")
    return spans


class Minute(Dated):
    """What the spans leave out had no data."""

    spans: Annotated[list[Span], AfterValidator(_in_order)]


class Outcome(Dated):
    """The result of one trial of a remote test."""

    assessment: Token
    valid: bool


class Status(Payload):
    """The last will has only `run` and `online`."""

    run: Token
    online: bool
    time: Time | None = None
    steady_s: float | None = None
    """Comes back in a receipt, which tells the gateway how long the answer took."""
    clock: Trust | None = None
    zone: Words | None = None
    placement: Placement | None = None
    link: LinkState | None = None
    silent_s: Seconds | None = None
    battery_percent: Annotated[int, Field(ge=0, le=255)] | None = None
    activity: Token | None = None
    last_rise: Time | None = None
    backlog: Count | None = None
    faults: Annotated[list[Words], Field(max_length=20)] = []
    simulated: bool = False
    program: Words | None = None


class Receipt(Payload):
    time: Time
    stored: list[Key] = []
    refused: list[Key] = []
    status: tuple[str, float] | None = None
    """The `run` and `steady_s` of the status that it answers."""


class Command(Payload):
    id: Token
    action: RemoteAction
    ticket: Token | None = None
    assessment: Token | None = None
    test: Token | None = None
    """The id of the command that started the test."""


class Live(Payload):
    """What the clinician sees. Without `test`, none is running."""

    ticket: Token
    answers: Token | None = None
    refusal: Words | None = None
    activity: Token | None = None
    test: Token | None = None
    title: Words = ""
    stage: Token = "ready"
    prompt: Words = ""
    count: Count = 0
    goal: Count | None = None
    clock_s: float = 0.0
    """Negative during the countdown."""
    alarm: Words = ""
    outcome: list[Words] = []


P = TypeVar("P", bound=Payload)


def read(model: type[P], payload: bytes | str) -> P | None:
    """None for anything that is not such a payload."""
    try:
        return model.model_validate_json(payload) if len(payload) <= MAX_PAYLOAD_BYTES else None
    except ValidationError:
        return None
