"""The raw packets, in a recording for each day, under a quota."""

import logging
import os
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Final

from livests.entries import Entry, LinkChange, Setup
from livests.errors import LivestsError
from livests.recording.writer import Recorder

RESERVE_BYTES: Final = 100_000_000
"""Left free for the outbox, which fills that in some six months."""
_COMMIT_INTERVAL_S: Final = 5.0  # spares a memory card
_LOOK_INTERVAL_S: Final = 30.0
_CLOCK_MOVED_S: Final = 60.0
_FILES_IN_QUOTA: Final = 4
_NAME: Final = re.compile(r"([0-9]{6,})_[0-9-]{10}(_test)?\.livests(-wal|-shm)?")

_log = logging.getLogger(__name__)


class RawFiles:
    """Files are numbered, since their dates may be wrong. Each begins with all that its replay needs."""

    def __init__(
        self, folder: Path, quota_bytes: int, setup: Callable[[], Setup], local: Callable[[float], datetime]
    ) -> None:
        """`setup` gives what the detector knows now; `local` turns a steady time into the person's."""
        self._folder, self._quota_bytes, self._setup, self._local = folder, quota_bytes, setup, local
        self.failure: str | None = None
        self._recorder: Recorder | None = None
        self._began_s = self._began_utc_s = self._look_s = 0.0
        self._day = ""

    def add(self, entry: Entry, link: LinkChange | None) -> None:
        """`link` is the last change before this entry."""
        if entry.at_s >= self._look_s:
            self._look(entry.at_s, link)
        if self._recorder:
            self._recorder.add(replace(entry, at_s=entry.at_s - self._began_s))

    def new_path(self, at_s: float, suffix: str = "") -> Path:
        number = max(self._files(), default=0) + 1
        return self._folder / f"{number:06d}_{self._local(at_s):%Y-%m-%d}{suffix}.livests"

    def close(self) -> None:
        recorder, self._recorder = self._recorder, None
        if recorder:
            try:
                recorder.close(rescue=False)
            except LivestsError as error:
                _log.warning("%s", error)

    def _look(self, at_s: float, link: LinkChange | None) -> None:
        now = self._local(at_s)
        to_midnight_s = 86_400 - (now.hour * 3600 + now.minute * 60 + now.second + now.microsecond / 1e6)
        self._look_s = at_s + min(_LOOK_INTERVAL_S, to_midnight_s)
        if self._recorder and self._recorder.failure:
            self.failure = "the disk refuses"
            self.close()
            return
        if self._recorder and self._is_finished(self._recorder, at_s, now):
            self.close()
        try:
            self.failure = None if self._make_room() else "the disk is full"
            if self.failure:
                self.close()
            elif self._recorder is None:
                self._open(at_s, now, link)
        except (LivestsError, OSError) as error:
            if self.failure is None:
                _log.warning("Raw data cannot be recorded: %s", error)
            self.failure = "the disk refuses"

    def _is_finished(self, recorder: Recorder, at_s: float, now: datetime) -> bool:
        moved_s = now.timestamp() - self._began_utc_s - (at_s - self._began_s)
        return (
            f"{now:%F}" != self._day
            or abs(moved_s) > _CLOCK_MOVED_S
            or recorder.bytes_written > self._quota_bytes / _FILES_IN_QUOTA
        )

    def _open(self, at_s: float, now: datetime, link: LinkChange | None) -> None:
        self._recorder = Recorder(
            self.new_path(at_s), self._setup(), now, commit_interval_s=_COMMIT_INTERVAL_S
        )
        self._began_s, self._began_utc_s, self._day = at_s, now.timestamp(), f"{now:%F}"
        if link:
            self._recorder.add(replace(link, at_s=0.0))

    def _files(self) -> dict[int, dict[str, int]]:
        """By number, the name and size of each recording of ours and of its logs."""
        found: dict[int, dict[str, int]] = {}
        # Not pathlib, which interns every name: twice a minute, that swells the interpreter's table.
        with suppress(OSError), os.scandir(self._folder) as entries:
            for entry in entries:
                if match := _NAME.fullmatch(entry.name):
                    with suppress(FileNotFoundError):
                        found.setdefault(int(match[1]), {})[entry.name] = entry.stat().st_size
        return found

    def _make_room(self) -> bool:
        """Delete the oldest files, as the quota and the reserve demand. False if the disk stays too full."""
        self._folder.mkdir(mode=0o700, exist_ok=True)
        files = [parts for _, parts in sorted(self._files().items())]
        over_bytes = sum(sum(parts.values()) for parts in files) - self._quota_bytes
        lacking_bytes = RESERVE_BYTES - shutil.disk_usage(self._folder).free
        for parts in files:
            if max(over_bytes, lacking_bytes) <= 0:
                break
            if self._recorder is None or self._recorder.path.name not in parts:
                with suppress(PermissionError):  # on Windows, someone has it open
                    for name, size_bytes in sorted(parts.items()):
                        (self._folder / name).unlink(missing_ok=True)
                        over_bytes, lacking_bytes = over_bytes - size_bytes, lacking_bytes - size_bytes
        return lacking_bytes <= 0
