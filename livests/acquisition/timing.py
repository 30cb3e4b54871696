"""Waiting, on the real clock or a virtual one."""

import asyncio
import time
from collections.abc import Callable

from firmware_protocols.clock import Clock, Timer


class SystemClock:
    def __init__(self) -> None:
        # time.monotonic ticks only every 16 ms on Windows before Python 3.13.
        self._began_s = time.perf_counter()

    def now_s(self) -> float:
        return time.perf_counter() - self._began_s

    def call_later(self, delay_s: float, callback: Callable[[], object]) -> Timer:
        return asyncio.get_running_loop().call_later(delay_s, callback)


async def wait(clock: Clock, event: asyncio.Event, timeout_s: float) -> bool:
    """Wait for an event that has no other waiter, and clear it. False if time ran out first."""
    timed_out = False

    def time_out() -> None:
        nonlocal timed_out
        timed_out = not event.is_set()
        event.set()

    timer = clock.call_later(timeout_s, time_out)
    try:
        await event.wait()
    finally:
        timer.cancel()
        event.clear()
    return not timed_out


async def sleep(clock: Clock, duration_s: float) -> None:
    await wait(clock, asyncio.Event(), duration_s)
