"""Entries in; samples, events and results out. Pure: the same entries always give the same output."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from firmware_protocols.types import G_MS2
from livests.acquisition.stream import Gap, Health, Press, SensorStream
from livests.assessments.trial import Action, Mark, Result
from livests.assessments.visit import Visit, apply
from livests.detection import Detector, Phase, Transition
from livests.detection.turns import TurnFinder
from livests.entries import Entry, LinkChange, Marker, MarkerKind, Setup
from livests.samples import Samples, joined

REPEAT_S = 0.7
"""Presses closer than this are one. Keyboards begin to repeat after up to 0.66 s."""
_JUST_RISEN_S = 3.0
# A detector costs by the call, not by the sample. This delays the count by about one redraw of the screen.
_BATCH_S = 0.1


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


@dataclass(frozen=True, slots=True)
class Retracted:
    """This trial no longer has a result, because a marker was undone."""

    trial: int


Output = Streamed | Lost | Detected | Mark | Result | Retracted
"""Times count from the first sample. A trial's result comes again whenever it changes."""


def derived(output: Output) -> tuple[str, int | None, Mapping[str, object]] | None:
    """The kind, sensor and fields under which a recording keeps an output. Samples are not kept twice."""
    match output:
        case Detected(sensor, event):
            return "event", sensor, event.as_dict()
        case Lost(sensor, gap):
            return "gap", sensor, asdict(gap)
        case Mark():
            return "mark", None, output.as_dict()
        case Result():
            return "result", None, output.as_dict()
        case Retracted(trial):
            return "result", None, {"trial": trial, "retracted": True}
    return None


class Pipeline:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.visit = Visit(setup) if setup.assessment else None
        self.origin_s: float | None = None
        """The host's time at the first sample."""
        self._streams = [SensorStream() for _ in setup.sensors]
        self._detectors: dict[int, Detector] = {}
        self._waiting: list[list[Samples]] = [[] for _ in setup.sensors]
        self._data_s = self._at_s = 0.0
        self._pressed_s = -REPEAT_S
        self._reported: dict[int, Result] = {}
        self._has_news = False
        self._marks = 0
        self._turn_finder = TurnFinder() if self.visit and self.visit.assessment.needs_turns else None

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

    def meaning(self, action: Action, time_s: float) -> tuple[MarkerKind | None, float]:
        """The marker that a key or button sets at this time, if any, and its countdown."""
        if self.visit is None:
            return "mark" if action == "advance" else None, 0.0
        kind = self.visit.meaning(action, time_s)
        return kind, self.visit.countdown_s(kind, time_s) if kind else 0.0

    def feed(self, entry: Entry) -> list[Output]:
        self._at_s = entry.at_s
        if isinstance(entry, Marker):
            time_s = self.time_s(entry.at_s) + entry.offset_s
            pressed_s = time_s if entry.added else self.time_s(entry.at_s)
            mark = Mark(entry.kind, time_s, pressed_s, entry.text, entry.values, added=entry.added)
            return [self._marked(mark), *self._results()]
        out = self._use(entry.sensor, self._streams[entry.sensor].feed(entry))
        if isinstance(entry, LinkChange):
            out += self._detect(entry.sensor)
        return out + self._results() if out else out

    def finish(self) -> list[Output]:
        out: list[Output] = []
        for sensor, stream in enumerate(self._streams):
            out += self._use(sensor, stream.flush()) + self._detect(sensor)
            if detector := self._detectors.get(sensor):
                out += self._detected(sensor, detector.finish(), ())
        if self.visit:
            if self._turn_finder and (turns := self._turn_finder.finish()):
                self.visit.add_turns(turns)
            self.visit.end()
        self._has_news = True
        return out + self._results()

    def _use(self, sensor: int, items: list[Samples | Gap | Press]) -> list[Output]:
        out: list[Output] = []
        for item in items:
            if isinstance(item, Samples):
                out += self._receive(sensor, item)
            elif isinstance(item, Press):
                out += self._button(self.time_s(item.time_s))
            else:
                gap = Gap(self.time_s(item.start_s), self.time_s(item.end_s))
                out.append(Lost(sensor, gap))
                if self.visit and sensor == 0:
                    self.visit.add_gap(gap)
        return out

    def _receive(self, sensor: int, received: Samples) -> list[Output]:
        if self.origin_s is None:
            self.origin_s = float(received.time_s[0])
        samples = Samples(received.time_s - self.origin_s, received.acc_ms2, received.gyr_dps)
        waiting = self._waiting[sensor]
        waiting.append(samples)
        is_due = samples.time_s[-1] - waiting[0].time_s[0] >= _BATCH_S
        return [Streamed(sensor, samples), *(self._detect(sensor) if is_due else [])]

    def _detect(self, sensor: int) -> list[Output]:
        """Give the detector the samples that wait for it."""
        waiting, self._waiting[sensor] = self._waiting[sensor], []
        if not waiting:
            return []
        samples = joined(waiting)
        if sensor == 0:
            self._data_s = float(samples.time_s[-1])
        on_back = self.setup.sensors[sensor].placement == "lumbar"
        if self.visit and self._turn_finder and on_back and samples.gyr_dps is not None:
            self.visit.add_turns(self._turn_finder.feed(samples.time_s, samples.acc_ms2, samples.gyr_dps))
        detector = self._detector(sensor)
        events = detector.feed(samples.time_s, samples.acc_ms2, samples.gyr_dps)
        return self._detected(sensor, events, detector.pending)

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
        kind, countdown_s = self.meaning("advance", time_s)
        if is_repeat or kind is None:
            return []
        return [self._marked(Mark(kind, time_s + countdown_s, time_s))]

    def _marked(self, mark: Mark) -> Mark:
        self._marks += 1
        mark = replace(mark, number=self._marks)
        if self.visit:
            if mark.kind == "go" and not mark.added and self.visit.status(mark.pressed_s).from_seat:
                for detector in self._detectors.values():
                    if not _is_under_way(detector, mark.pressed_s):
                        detector.expect("sitting")
            apply(self.visit.marks, mark)
            self._has_news = True
        return mark

    def _results(self) -> list[Output]:
        if self.visit is None:
            return []
        self.visit.advance(self.time_s(self._at_s), self._data_s, is_rising=self.phase()[0] == "rising")
        # Earlier trials change only through markers, so most packets need judge the current one alone.
        current = self.visit.trial_number
        results = {} if self._has_news else {n: kept for n, kept in self._reported.items() if n != current}
        fresh = self.visit.results() if self._has_news else [self.visit.status().result]
        results |= {result.trial: result for result in fresh if result}
        before, self._reported, self._has_news = self._reported, results, False
        changed = [result for number, result in results.items() if result != before.get(number)]
        return [*(Retracted(number) for number in before if number not in results), *changed]


def _is_under_way(detector: Detector, now_s: float) -> bool:
    """Whether go came in mid-movement or late, so that the person need not be seated."""
    if detector.phase == "standing" and detector.phase_since_s is not None:
        return now_s - detector.phase_since_s < _JUST_RISEN_S
    return detector.phase in ("rising", "lowering")
