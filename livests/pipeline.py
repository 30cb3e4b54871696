"""Entries in; samples, events and results out. Pure: the same entries always give the same output."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from firmware_protocols.types import G_MS2
from livests.acquisition.stream import Gap, Health, Press, SensorStream
from livests.assessments.trial import Mark, Result
from livests.assessments.visit import Visit
from livests.detection import Detector, Phase, Transition
from livests.entries import Entry, Marker, Setup
from livests.samples import Samples

REPEAT_S = 0.7
"""Presses closer than this are one. Keyboards begin to repeat after up to 0.66 s."""
_JUST_RISEN_S = 3.0


@dataclass(frozen=True, slots=True)
class Streamed:
    sensor: int
    samples: Samples


@dataclass(frozen=True, slots=True)
class Lost:
    sensor: int
    gap: Gap


@dataclass(frozen=True, slots=True)
class Detected:
    sensor: int
    event: Transition


Output = Streamed | Lost | Detected | Mark | Result
"""Times count from the first sample. A trial's result comes again whenever it changes."""


class Pipeline:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.visit = Visit(setup) if setup.assessment else None
        self.origin_s: float | None = None
        """The host's time at the first sample."""
        self._streams = [SensorStream() for _ in setup.sensors]
        self._detectors: dict[int, Detector] = {}
        self._data_s = self._at_s = 0.0
        self._pressed_s = -REPEAT_S
        self._reported: dict[int, Result] = {}
        self._has_news = False

    def health(self, sensor: int = 0) -> Health:
        return self._streams[sensor].health

    def phase(self, sensor: int = 0) -> tuple[Phase, float | None]:
        """What the person is doing, and since when."""
        detector = self._detectors.get(sensor)
        return (detector.phase, detector.phase_since_s) if detector else ("unknown", None)

    def learnt(self, sensor: int = 0) -> Mapping[str, Any] | None:
        """What to give a later pipeline on the same person."""
        detector = self._detectors.get(sensor)
        return detector.learnt if detector else self.setup.sensors[sensor].learnt

    def time_s(self, at_s: float) -> float:
        """A time of the host's on the samples' timeline."""
        return 0.0 if self.origin_s is None else at_s - self.origin_s

    def feed(self, entry: Entry) -> list[Output]:
        self._at_s = entry.at_s
        out: list[Output]
        if isinstance(entry, Marker):
            pressed_s = self.time_s(entry.at_s)
            out = [
                self._marked(
                    Mark(entry.kind, pressed_s + entry.offset_s, pressed_s, entry.text, entry.values)
                )
            ]
        else:
            out = self._use(entry.sensor, self._streams[entry.sensor].feed(entry))
        return out + self._results() if out else out

    def finish(self) -> list[Output]:
        out: list[Output] = []
        for sensor, stream in enumerate(self._streams):
            out += self._use(sensor, stream.flush())
            if detector := self._detectors.get(sensor):
                out += self._detected(sensor, detector.finish(), ())
        if self.visit:
            self.visit.end()
        self._has_news = True
        return out + self._results()

    def _use(self, sensor: int, items: list[Samples | Gap | Press]) -> list[Output]:
        out: list[Output] = []
        for item in items:
            if isinstance(item, Samples):
                out += self._detect(sensor, item)
            elif isinstance(item, Press):
                out += self._button(self.time_s(item.time_s))
            else:
                gap = Gap(self.time_s(item.start_s), self.time_s(item.end_s))
                out.append(Lost(sensor, gap))
                if self.visit and sensor == 0:
                    self.visit.add_gap(gap)
        return out

    def _detect(self, sensor: int, received: Samples) -> list[Output]:
        if self.origin_s is None:
            self.origin_s = float(received.time_s[0])
        samples = Samples(received.time_s - self.origin_s, received.acc_ms2, received.gyr_dps)
        if sensor == 0:
            self._data_s = float(samples.time_s[-1])
        detector = self._detector(sensor)
        events = detector.feed(samples.time_s, samples.acc_ms2, samples.gyr_dps)
        return [Streamed(sensor, samples), *self._detected(sensor, events, detector.pending)]

    def _detected(
        self, sensor: int, events: list[Transition], pending: tuple[Transition, ...]
    ) -> list[Output]:
        if self.visit:
            self.visit.add_events(sensor, events, pending)
        return [Detected(sensor, event) for event in events]

    def _detector(self, sensor: int) -> Detector:
        if sensor not in self._detectors:
            info = self.health(sensor).info
            assert info is not None
            self._detectors[sensor] = Detector(
                self.setup.sensors[sensor].placement,
                mode=self.setup.mode,
                start=self.setup.start,
                acc_range_ms2=info.acc_range_g * G_MS2,
                gyr_range_dps=info.gyr_range_dps,
                learnt=self.setup.sensors[sensor].learnt,
            )
        return self._detectors[sensor]

    def _button(self, time_s: float) -> list[Output]:
        """A sensor's button is the remote's forward key."""
        is_repeat, self._pressed_s = time_s - self._pressed_s < REPEAT_S, time_s
        kind = self.visit.meaning("advance", time_s) if self.visit else "mark"
        if is_repeat or kind is None:
            return []
        return [self._marked(Mark(kind, time_s + (self.setup.countdown_s if kind == "go" else 0.0), time_s))]

    def _marked(self, mark: Mark) -> Mark:
        if self.visit:
            self.visit.add_mark(mark)
            self._has_news = True
        if mark.kind == "go":
            for detector in self._detectors.values():
                if not _is_under_way(detector, mark.pressed_s):
                    detector.expect("sitting")
        return mark

    def _results(self) -> list[Output]:
        if self.visit is None:
            return []
        self.visit.advance(self.time_s(self._at_s), self._data_s)
        # Earlier trials change only through markers, so most packets need judge the current one alone.
        results = self.visit.results() if self._has_news else [self.visit.status().result]
        self._has_news = False
        changed = [result for result in results if result and result != self._reported.get(result.trial)]
        self._reported.update((result.trial, result) for result in changed)
        return list(changed)


def _is_under_way(detector: Detector, now_s: float) -> bool:
    """Whether go came in mid-movement or late, so that the person need not be seated."""
    if detector.phase == "standing" and detector.phase_since_s is not None:
        return now_s - detector.phase_since_s < _JUST_RISEN_S
    return detector.phase in ("rising", "lowering")
