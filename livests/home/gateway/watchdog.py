"""Tell systemd that the gateway is alive, so that it restarts one that hangs."""

import os
import socket
import sys
from contextlib import suppress


def pat() -> None:
    """Does nothing unless systemd asks for it."""
    name = os.environ.get("NOTIFY_SOCKET")
    if sys.platform == "linux" and name:
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notifier:
            notifier.setblocking(False)
            notifier.sendto(b"WATCHDOG=1", "\0" + name[1:] if name.startswith("@") else name)
