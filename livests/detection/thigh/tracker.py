"""What the state machines of the two modes share."""

from abc import ABC, abstractmethod
from typing import ClassVar

from livests.detection.events import Phase, Posture
from livests.detection.thigh.history import History
from livests.detection.thigh.reporter import Reporter
from livests.detection.thigh.walking import Epoch, Upright


class Tracker(ABC):
    """Follows the posture through one unbroken stretch, and tells the reporter of each change."""

    RATE_HZ: ClassVar[float]

    def __init__(self, history: History, upright: Upright, reporter: Reporter) -> None:
        self._history = history
        self._upright = upright
        self._reporter = reporter
        self.phase: Phase = "unknown"
        self.phase_since_s: float | None = None

    @abstractmethod
    def advance(self, first_new: int, epochs: dict[int, Epoch]) -> None:
        """Work through the history's new frames."""

    @abstractmethod
    def expect(self, posture: Posture) -> None:
        """Take the tester's word for the posture, which may come before the first frame."""

    def _show(self, phase: Phase, since_s: float | None) -> None:
        if phase != self.phase:
            self.phase, self.phase_since_s = phase, since_s
