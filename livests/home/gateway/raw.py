"""The raw packets, in a recording for each day, under a quota."""

import logging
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
_NAME: Final = re.compile(r"([0-9]{6,})_[0-9-]{10}(_test)?\.livests")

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

    def _files(self) -> dict[int, Path]:
        """Our own, and nothing else that is kept in the folder."""
        named = ((_NAME.fullmatch(path.name), path) for path in self._folder.glob("*.livests"))
        return {int(match[1]): path for match, path in named if match}

    def _make_room(self) -> bool:
        """Delete the oldest files, as the quota and the reserve demand. False if the disk stays too full."""
        self._folder.mkdir(mode=0o700, exist_ok=True)
        files = [path for _, path in sorted(self._files().items())]
        sizes = {path: sum(part.stat().st_size for part in _parts(path)) for path in files}
        over_bytes = sum(sizes.values()) - self._quota_bytes
        lacking_bytes = RESERVE_BYTES - shutil.disk_usage(self._folder).free
        for path in files:
            if max(over_bytes, lacking_bytes) <= 0:
                break
            if self._recorder is None or path != self._recorder.path:
                with suppress(PermissionError):  # on Windows, someone has it open
                    for part in _parts(path):
                        part.unlink()
                    over_bytes, lacking_bytes = over_bytes - sizes[path], lacking_bytes - sizes[path]
        return lacking_bytes <= 0


def _parts(path: Path) -> list[Path]:
    return [part for suffix in ("", "-wal", "-shm") if (part := Path(f"{path}{suffix}")).exists()]
