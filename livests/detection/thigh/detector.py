"""Joins the parts of the thigh detector."""

from collections.abc import Mapping
from typing import Any

from livests.detection.events import Mode, Phase, Posture, Transition
from livests.detection.frames import Frames
from livests.detection.thigh.chair import ChairTracker
from livests.detection.thigh.daily import DailyTracker
from livests.detection.thigh.history import History
from livests.detection.thigh.reporter import Reporter
from livests.detection.thigh.tilt import Tilt
from livests.detection.thigh.tracker import Tracker
from livests.detection.thigh.walking import Upright, rhythmic_epochs


class ThighDetector:
    """A `PlacementDetector` that follows the thigh's angle from upright."""

    def __init__(self, *, mode: Mode, start: Posture | None, learnt: Mapping[str, Any] | None) -> None:
        self._tracker_type: type[Tracker] = ChairTracker if mode == "test" else DailyTracker
        self._upright = Upright(learnt)
        self._told: Posture | None = None
        self._begin_stretch(start)

    def _begin_stretch(self, posture: Posture | None) -> None:
        """Only upright outlives a long gap: whatever happened within it was not seen."""
        self._tilt = Tilt(self.rate_hz)
        self._history = History(self.rate_hz)
        self._reporter = Reporter(self._history)
        self._tracker = self._tracker_type(self._history, self._upright, self._reporter)
        self._upright.interrupt()
        if posture is not None:
            self._tracker.expect(posture)

    @property
    def rate_hz(self) -> float:
        return self._tracker_type.RATE_HZ

    @property
    def pending(self) -> tuple[Transition, ...]:
        return self._reporter.pending

    @property
    def phase(self) -> Phase:
        return self._tracker.phase

    @property
    def phase_since_s(self) -> float | None:
        return self._tracker.phase_since_s

    @property
    def learnt(self) -> dict[str, Any]:
        return self._upright.learnt

    def push(self, frames: Frames) -> list[Transition]:
        events = []
        if frames.after_gap_s and self._history.count:
            events = self.finish()
            self._begin_stretch(self._told)
        self._told = None
        first_new = self._history.count
        self._history.append(self._tilt.rows(frames))
        self._tracker.advance(first_new, rhythmic_epochs(self._history, first_new))
        return events + self._reporter.release()

    def finish(self) -> list[Transition]:
        return self._reporter.release(everything=True)

    def expect(self, posture: Posture) -> None:
        self._told = posture  # Kept in case the next frames come after a gap.
        self._tracker.expect(posture)
