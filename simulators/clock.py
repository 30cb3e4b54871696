"""A clock that jumps from timer to timer, so that a run is the same at any speed and on any machine."""

import asyncio
import heapq
import itertools
import math
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")

# Turns of the event loop after each timer. A task that the timer woke needs a few to set its next one.
_SETTLE_TURNS = 6


@dataclass(order=True, slots=True)
class _Timer:
    due_s: float
    order: int
    callback: Callable[[], object] | None = field(compare=False)

    def cancel(self) -> None:
        self.callback = None


class VirtualClock:
    """Runs `speed` times as fast as real time, or as fast as it can."""

    def __init__(self, speed: float = math.inf) -> None:
        self._speed = speed
        self._now_s = self._paced_from_s = 0.0
        self._timers: list[_Timer] = []
        self._order = itertools.count()
        self._timer_set = asyncio.Event()

    def now_s(self) -> float:
        return self._now_s

    def call_later(self, delay_s: float, callback: Callable[[], object]) -> _Timer:
        timer = _Timer(self._now_s + max(delay_s, 0.0), next(self._order), callback)
        heapq.heappush(self._timers, timer)
        self._timer_set.set()
        return timer

    def hurry(self, until_s: float) -> None:
        """Before `run`: go as fast as possible up to this time, and at the set speed from there."""
        self._paced_from_s = until_s

    async def run(self, work: Awaitable[T]) -> T:
        """Keep time moving until `work` is done, its clean-up after a cancellation included."""
        task = asyncio.ensure_future(work)
        driver = asyncio.create_task(self._drive())
        try:
            await asyncio.wait([task, driver], return_when=asyncio.FIRST_COMPLETED)
            if driver.done():
                driver.result()  # a timer's callback failed
            return task.result()
        finally:
            if not task.done():
                task.cancel()
                if driver.done():
                    driver = asyncio.create_task(self._drive())
                await asyncio.wait([task])
            driver.cancel()

    async def advance(self, duration_s: float) -> None:
        """Move time by hand, in place of `run`."""
        until_s = self._now_s + duration_s
        await _settle()
        while self._timers and self._timers[0].due_s <= until_s:
            if self._fire_next():
                await _settle()
        self._now_s = until_s

    async def rush(self, duration_s: float) -> None:
        """Like `advance` and far cheaper, for long streams: tasks run only once a second."""
        until_s = self._now_s + duration_s
        while self._now_s < until_s:
            stop_s = min(self._now_s + 1.0, until_s)
            while self._timers and self._timers[0].due_s <= stop_s:
                self._fire_next()
            self._now_s = stop_s
            await _settle()

    async def _drive(self) -> None:
        await _settle()
        while self._timers and self._timers[0].due_s <= self._paced_from_s:
            if self._fire_next():
                await _settle()
        began_s = time.perf_counter() - self._now_s / self._speed
        while True:
            if not self._timers:
                self._timer_set.clear()
                await self._timer_set.wait()
                await _settle()
            early_s = began_s + self._timers[0].due_s / self._speed - time.perf_counter()
            if early_s > 0.001 and self._timers[0].callback:
                await asyncio.sleep(min(early_s, 0.1))
            elif self._fire_next():
                await _settle()

    def _fire_next(self) -> bool:
        """False if that timer had been cancelled."""
        timer = heapq.heappop(self._timers)
        if timer.callback:
            self._now_s = timer.due_s
            timer.callback()
            return True
        return False


async def _settle() -> None:
    for _ in range(_SETTLE_TURNS):
        await asyncio.sleep(0)
