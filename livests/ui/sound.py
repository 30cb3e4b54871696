"""Tones for go, the end and alarms, through the system's player and the terminal's bell."""

import shutil
import subprocess
import sys
import tempfile
import wave
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Literal

import numpy as np

Cue = Literal["tick", "go", "end", "alarm"]

_RATE_HZ = 22050
# Pitch in Hz and length in seconds. All under 1 kHz, where older ears still hear well.
_NOTES: dict[Cue, list[tuple[float, float]]] = {
    "tick": [(440, 0.1)],
    "go": [(880, 0.5)],
    "end": [(880, 0.15), (660, 0.15), (440, 0.3)],
    "alarm": [(980, 0.12), (330, 0.12)] * 3,
}
_PLAYERS = ("afplay", "paplay", "pw-play", "aplay")


class Speaker:
    def __init__(self, bell: Callable[[], None]) -> None:
        self._bell = bell
        self._player = next(filter(None, map(shutil.which, _PLAYERS)), None)
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._playing: list[subprocess.Popen[bytes]] = []

    def play(self, cue: Cue) -> None:
        # The bell has one sound only, so it stays quiet for ticks: it must not be taken for go.
        if cue != "tick":
            self._bell()
        with suppress(OSError, RuntimeError):  # no speaker is no reason to stop a test
            self._play_tone(cue)

    def close(self) -> None:
        for process in self._playing:
            process.kill()
            process.wait()
        if self._folder:
            self._folder.cleanup()

    def _play_tone(self, cue: Cue) -> None:
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(self._file(cue), winsound.SND_FILENAME | winsound.SND_ASYNC)
        elif self._player:
            quiet = subprocess.DEVNULL
            self._playing = [process for process in self._playing if process.poll() is None]
            self._playing.append(
                subprocess.Popen([self._player, self._file(cue)], stdin=quiet, stdout=quiet, stderr=quiet)
            )

    def _file(self, cue: Cue) -> str:
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="livests-", ignore_cleanup_errors=True)
            for name, notes in _NOTES.items():  # all at once: a full disk must not silence its own alarm
                with wave.open(str(Path(self._folder.name, f"{name}.wav")), "wb") as file:
                    file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
                    file.writeframes(b"".join(_tone(*note) for note in notes))
        return str(Path(self._folder.name, f"{cue}.wav"))


def _tone(pitch_hz: float, length_s: float) -> bytes:
    time_s = np.arange(int(length_s * _RATE_HZ)) / _RATE_HZ
    fade = np.minimum(np.minimum(time_s, length_s - time_s) / 0.005, 1.0)  # against clicks
    return bytes((24000 * fade * np.sin(2 * np.pi * pitch_hz * time_s)).astype("<i2").tobytes())
