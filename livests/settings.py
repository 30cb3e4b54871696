"""The user's settings, and where their files live."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import platformdirs

from livests.errors import InputError
from livests.recording.text import line_blocks

DEFAULT_KEYS: Mapping[str, tuple[str, ...]] = {
    "advance": ("pagedown", "right", "enter", "space"),
    "undo": ("pageup", "left", "backspace"),
    "stop": ("f5", "escape", "s"),
    "cancel": (".", "b", "c"),
    "note": ("n",),
    "override": ("o",),
    "details": ("d",),
    "help": ("?", "f1"),
    "quit": ("q",),
}
REMOTE_KEYS = frozenset({"pagedown", "pageup", "right", "left", "f5", "escape", ".", "b", "enter"})
"""What presenter remotes and camera shutters send."""


@dataclass(frozen=True)
class Settings:
    countdown_s: float = 3.0
    sound: bool = True
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=lambda: DEFAULT_KEYS)

    def action_of(self, key: str, character: str | None = None) -> str | None:
        """A key goes by its name or its character, and works with Caps Lock on."""
        names = (key, character, (character or "").lower())
        return next((action for name in names for action, keys in self.keys.items() if name in keys), None)


def _folder(usual: Path) -> Path:
    return Path(os.environ.get("LIVESTS_HOME") or usual)


def settings_path() -> Path:
    return _folder(platformdirs.user_config_path("livests", appauthor=False)) / "settings.toml"


def data_folder() -> Path:
    return _folder(platformdirs.user_data_path("livests", appauthor=False))


def recordings_folder() -> Path:
    return data_folder() / "recordings"


def new_recording_path(participant: str, now: datetime) -> Path:
    """A free name in the recordings folder. Whatever the participant is called, it stays one file name."""
    stem = (
        f"{now:%Y-%m-%d_%H%M%S}_{re.sub(r'[^A-Za-z0-9-]+', '_', participant).strip('_')[:40] or 'anonymous'}"
    )
    path, copy = recordings_folder() / f"{stem}.livests", 1
    while path.exists():
        copy += 1
        path = path.with_name(f"{stem}_{copy}.livests")
    return path


def read_toml(path: Path) -> dict[str, Any]:
    """Also as Windows editors save it. An empty file is no error."""
    if path.is_file() and not path.stat().st_size:
        return {}
    data = b"".join(line_blocks(path))
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    try:
        # Web pages and word processors put in no-break spaces, which look like any other.
        return tomllib.loads(re.sub(r"(?m)^[^\"'\n]*", lambda code: code[0].replace("\u00a0", " "), text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Mend that line; text needs straight quotes."
        ) from None


def load_settings(path: Path | None = None) -> Settings:
    """From the given file, else from the usual one if it exists."""
    if path is None and not settings_path().exists():
        return Settings()
    path = path or settings_path()
    given = read_toml(path)
    countdown_s, sound, keys = given.pop("countdown_s", 3.0), given.pop("sound", True), given.pop("keys", {})
    if given:
        raise InputError(f"{path}: '{next(iter(given))}' is no setting. Use countdown_s, sound and [keys].")
    if isinstance(countdown_s, bool) or not isinstance(countdown_s, int | float) or not 0 <= countdown_s <= 9:
        raise InputError(f"{path}: countdown_s must be a number from 0 to 9, without quotes.")
    if not isinstance(sound, bool):
        raise InputError(f"{path}: sound must be true or false.")
    if not isinstance(keys, dict):
        raise InputError(f"{path}: keys must be a section. Write [keys] on a line of its own.")
    return Settings(float(countdown_s), sound, _remapped(path, keys))


def _remapped(path: Path, given: dict[str, Any]) -> dict[str, tuple[str, ...]]:
    """A key that the user assigns is taken away from the action that had it by default."""
    chosen: dict[str, tuple[str, ...]] = {}
    for action, value in given.items():
        if action not in DEFAULT_KEYS:
            raise InputError(f"{path}: '{action}' is no action. Use {', '.join(DEFAULT_KEYS)}.")
        chosen[action] = tuple(
            dict.fromkeys(_key_name(path, key) for key in (value if isinstance(value, list) else [value]))
        )
    taken = [key for keys in chosen.values() for key in keys]
    if twice := next((key for key in taken if taken.count(key) > 1), None):
        raise InputError(f"{path}: the key '{twice}' has two actions. Give it one.")
    if risky := REMOTE_KEYS.intersection(chosen.get("quit", ())):
        raise InputError(f"{path}: remotes send '{min(risky)}', so it must not quit. Choose another key.")
    keys = {
        name: chosen.get(name, tuple(k for k in usual if k not in taken))
        for name, usual in DEFAULT_KEYS.items()
    }
    if keyless := next((action for action, names in keys.items() if not names), None):
        raise InputError(f"{path}: no key is left for '{keyless}'. Give it one under [keys].")
    return keys


def _key_name(path: Path, key: object) -> str:
    from textual.keys import Keys  # slow to import, and needed only when keys are remapped

    if isinstance(key, str) and len(key) == 1:
        return "space" if key == " " else key
    name = re.sub(r"\s+", "", str(key).lower())
    name = {"esc": "escape", "return": "enter", "pgdn": "pagedown", "pgup": "pageup"}.get(name, name)
    if name not in {known.value for known in Keys}:
        raise InputError(
            f"{path}: '{key}' is no key. Give one character, or a name such as pagedown, f5 or ctrl+g."
        )
    return name
