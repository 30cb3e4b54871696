"""Conversations with a sensor, without I/O.

A script is a generator. It yields steps, the link carries each out, and the step's answer is sent back in.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TypeVar


@dataclass(frozen=True, slots=True)
class Subscribe:
    """Enable notifications or indications."""

    characteristic: str


@dataclass(frozen=True, slots=True)
class Unsubscribe:
    characteristic: str


@dataclass(frozen=True, slots=True)
class Write:
    """Write, and forget the notifications that came before."""

    characteristic: str
    data: bytes
    response: bool = True


@dataclass(frozen=True, slots=True)
class Read:
    """Answered with the value, or None if the sensor lacks the characteristic."""

    characteristic: str


@dataclass(frozen=True, slots=True)
class Expect:
    """Answered with the next matching notification since the last write, or None after the timeout."""

    characteristic: str
    matches: Callable[[bytes], bool]
    timeout_s: float


@dataclass(frozen=True, slots=True)
class Pause:
    duration_s: float


Step = Subscribe | Unsubscribe | Write | Read | Expect | Pause

T = TypeVar("T")
Script = Generator[Step, bytes | None, T]
