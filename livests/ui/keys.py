"""Telling a held key from a new press, and naming keys."""

import math

from livests.pipeline import REPEAT_S
from livests.settings import Settings

_HELD_S = 0.2  # a held key repeats faster than this, once it has begun
_NAMES = {"pagedown": "PgDn", "pageup": "PgUp", "escape": "Esc", "right": "→", "left": "←"}


class RepeatGuard:
    """Terminals send no key releases, so a repeat is known only by its timing."""

    def __init__(self) -> None:
        self._action: str | None = None
        self._accepted_s = self._seen_s = -math.inf
        self.is_held = False
        """The latest press was one of a held key's fast repeats."""
        self.is_repeat = False
        """It was held, or too soon after the press before to be meant as a second marker."""

    def see(self, action: str | None, now_s: float) -> None:
        same = action == self._action
        self.is_held = same and now_s - self._seen_s < _HELD_S
        self.is_repeat = self.is_held or (same and now_s - self._accepted_s < REPEAT_S)
        self._action, self._seen_s = action, now_s
        if not self.is_repeat:
            self._accepted_s = now_s


def key_name(key: str) -> str:
    return _NAMES.get(key, key if len(key) == 1 else key.title())


def hint(settings: Settings, action: str) -> str:
    """The key to show for an action: the remote's, and for the forward key also the keyboard's."""
    keys = settings.keys[action]
    return key_name(keys[0]) + ("/Enter" if action == "advance" and "enter" in keys[1:] else "")
