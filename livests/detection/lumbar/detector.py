"""The lumbar detector as the front end sees it."""

from collections.abc import Mapping
from typing import Any

from livests.detection.events import Mode, Phase, Posture, Transition
from livests.detection.frames import Frames
from livests.detection.lumbar.network import Weights, packaged_weights
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.stretch import Stretch


class LumbarDetector:
    """A `PlacementDetector`. A network notices each transition; physics then times and measures it.

    Nothing here depends on how the sensor is mounted, so there is nothing to learn, and `learnt` is empty.
    `weights` replaces the packaged network, for cross-validation.
    """

    rate_hz = RATE_HZ

    def __init__(
        self,
        *,
        mode: Mode,
        start: Posture | None,
        learnt: Mapping[str, Any] | None = None,
        weights: Weights | None = None,
    ) -> None:
        self._mode: Mode = mode
        self._weights = packaged_weights() if weights is None else weights
        self._stretch = Stretch(mode, start, self._weights)

    def push(self, frames: Frames) -> list[Transition]:
        events = []
        if frames.after_gap_s:
            events = self.finish()
            self._stretch = Stretch(self._mode, None, self._weights)
        return [*events, *self._stretch.push(frames)]

    def finish(self) -> list[Transition]:
        return list(self._stretch.close())

    def expect(self, posture: Posture) -> None:
        if posture != self._stretch.posture:
            self._stretch.posture, self._stretch.posture_since_s = posture, self._stretch.now_s

    @property
    def pending(self) -> tuple[Transition, ...]:
        return self._stretch.pending

    @property
    def phase(self) -> Phase:
        return self._phase()[0]

    @property
    def phase_since_s(self) -> float | None:
        return self._phase()[1]

    @property
    def learnt(self) -> dict[str, Any]:
        return {}

    def _phase(self) -> tuple[Phase, float | None]:
        stretch = self._stretch
        moving = stretch.under_way()
        if moving and stretch.posture != ("standing" if moving[0] == "rising" else "sitting"):
            return moving
        return stretch.posture or "unknown", stretch.posture_since_s
