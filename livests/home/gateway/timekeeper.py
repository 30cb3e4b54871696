"""Give messages their UTC time, on a computer whose wall clock may be wrong and then jump.

A letter holds a reading of the steady clock and the name of an era, in which UTC is that reading plus one
offset. The time is worked out only on sending, so a correction also mends all that still waits.
"""

import secrets
import time
from collections.abc import Callable
from typing import Final, NamedTuple

from livests.home.gateway.outbox import Letter, Outbox
from livests.home.messages import Trust

_EARLIEST_S: Final = 1_735_689_600.0  # 2025, before livests existed
_LATEST_S: Final = 4_102_444_800.0  # 2100
_TOLERANCE_S: Final = 2.0
_SLOWEST_ANSWER_S: Final = 20.0
_AHEAD_S: Final = 120.0


class Era(NamedTuple):
    offset_s: float
    trust: Trust


class Timekeeper:
    def __init__(
        self, outbox: Outbox, steady_s: Callable[[], float], wall_s: Callable[[], float] = time.time
    ) -> None:
        self._outbox, self.steady_s, self._wall_s = outbox, steady_s, wall_s
        used = {f"era {name}" for name in outbox.eras_in_use()}
        outbox.note({name: None for name in outbox.notes if name.startswith("era ") and name not in used})
        self._floor_s = max(outbox.notes.get("latest_s", 0.0), _EARLIEST_S)
        self._wall_offset_s = wall_s() - steady_s()
        is_plausible = self._floor_s - _TOLERANCE_S <= wall_s() < _LATEST_S
        # Time cannot have run backwards, so the best guess is that none has passed.
        self._begin(
            Era(self._wall_offset_s, "unchecked")
            if is_plausible
            else Era(self._floor_s - steady_s(), "guessed")
        )

    @property
    def trust(self) -> Trust:
        return self._era.trust

    @property
    def is_settled(self) -> bool:
        """Until then nothing is sent: a stored time cannot be mended."""
        return self.trust in ("checked", "replayed")

    def utc_s(self, steady_s: float | None = None) -> float:
        return (self.steady_s() if steady_s is None else steady_s) + self._era.offset_s

    def fix(self, offset_s: float) -> None:
        """For a replay, whose times follow no clock."""
        self._begin(Era(offset_s, "replayed"))

    def progress(self) -> dict[str, float]:
        """The note by which the next start can tell that its clock is behind."""
        return {} if self.trust == "replayed" else {"latest_s": self.utc_s()}

    def watch(self) -> None:
        """Call often, to notice the wall clock jumping."""
        offset_s = self._wall_s() - self.steady_s()
        has_jumped, self._wall_offset_s = abs(offset_s - self._wall_offset_s) > _TOLERANCE_S, offset_s
        if not has_jumped or self.trust == "replayed" or abs(offset_s - self._era.offset_s) <= _TOLERANCE_S:
            return
        if self.trust != "checked" and self._floor_s <= self._wall_s() < _LATEST_S:
            self._amend(Era(offset_s, "unchecked"))
        elif self.trust == "checked" and self.utc_s() < self._wall_s() < _LATEST_S:
            # The computer may have slept. The past was right, so it keeps its own era.
            self._floor_s = self.utc_s()
            self._begin(Era(offset_s, "unchecked"))

    def check(self, collector_s: float, asked_s: float) -> None:
        """Take the collector's time, given in answer to a status sent at the steady time `asked_s`."""
        waited_s = self.steady_s() - asked_s
        if self.trust == "replayed" or not 0 <= waited_s <= _SLOWEST_ANSWER_S:
            return
        self.watch()
        offset_s = collector_s - (asked_s + waited_s / 2)
        agrees = abs(offset_s - self._era.offset_s) <= _TOLERANCE_S + waited_s / 2
        if self.trust != "checked":
            self._amend(Era(self._era.offset_s if agrees else offset_s, "checked"))
        elif not agrees:
            self._begin(Era(offset_s, "checked"))

    def time_of(self, letter: Letter) -> tuple[float, Trust]:
        offset_s, trust = self._outbox.notes[f"era {letter.era}"]
        utc_s = letter.steady_s + offset_s
        is_ahead = trust == "unchecked" and self.trust == "checked" and utc_s > self.utc_s() + _AHEAD_S
        return utc_s, "guessed" if is_ahead else trust

    def _begin(self, era: Era) -> None:
        self.era_name = secrets.token_hex(4)
        self._amend(era)

    def _amend(self, era: Era) -> None:
        self._era = era
        self._outbox.note({f"era {self.era_name}": list(era)})
