"""Run a command's coroutine so that Ctrl-C and SIGTERM end it cleanly."""

import asyncio
import signal
import sys
from collections.abc import Coroutine
from typing import Any

from livests.errors import LivestsError

_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def run(work: Coroutine[Any, Any, object]) -> bool:
    """A stop signal cancels the work once, so that sensors stop and files close. False if one came."""

    async def main() -> bool:
        task, loop = asyncio.create_task(work), asyncio.get_running_loop()

        def stop(*_: object) -> None:
            if not task.cancelling():
                loop.call_soon_threadsafe(task.cancel)

        previous = {number: signal.signal(number, stop) for number in _STOP_SIGNALS}
        try:
            await asyncio.wait([task])
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)
        if not task.cancelled():
            task.result()
        return not task.cancelled()

    return asyncio.run(main())


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def require_terminal() -> None:
    if not has_terminal():
        raise LivestsError(
            "This command shows a screen. Run it in a terminal, without a pipe or redirection."
        )
