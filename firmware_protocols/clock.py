"""The little that links and virtual sensors need of time, so that either can run on a virtual clock."""

from collections.abc import Callable
from typing import Protocol


class Timer(Protocol):
    def cancel(self) -> None: ...


class Clock(Protocol):
    def now_s(self) -> float:
        """Seconds since some moment; never goes back."""
        ...

    def call_later(self, delay_s: float, callback: Callable[[], object]) -> Timer: ...
