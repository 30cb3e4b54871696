"""A finished recording, worked through again: for reports, exports, browsing and later markers."""

from datetime import datetime, timedelta
from pathlib import Path

from livests.acquisition.stream import Gap, Health
from livests.assessments.trial import Mark, Result, Status
from livests.assessments.visit import apply
from livests.detection import Transition
from livests.entries import Marker, MarkerKind
from livests.errors import InputError
from livests.pipeline import Detected, Lost, Output, Pipeline, Streamed, derived
from livests.recording.amend import append
from livests.recording.reader import Recording
from livests.recording.text import Progress
from livests.tilt import Tilt

_TRACE_S = 4 * 3600.0  # a longer recording keeps the picture of its last four hours


class Review:
    def __init__(self, path: Path, progress: Progress | None = None) -> None:
        self.path = path
        self.tilt = Tilt(_TRACE_S)
        self.gaps: list[tuple[int, Gap]] = []
        self.all_marks: list[Mark] = []
        self.marks: list[Mark] = []
        """Those in force."""
        self.original: list[Result] | None = None
        """The results before any marker was added or withdrawn afterwards; None if none was."""
        self.duration_s = self._last_at_s = 0.0
        with Recording(path) as recording:
            self.setup, self.started = recording.setup, recording.started
            self.program_version, self._last_seq = recording.program_version, recording.last_seq()
            self.events: list[list[Transition]] = [[] for _ in self.setup.sensors]
            self._pipeline = Pipeline(self.setup)
            for entry in recording.entries(progress):
                if isinstance(entry, Marker) and entry.added:
                    self._keep_original()
                self._last_at_s = entry.at_s
                self._take(self._pipeline.feed(entry))
        if self.original is None:
            self._take(self._pipeline.finish())
        if self._pipeline.origin_s is None:
            raise InputError(f"{path} holds no samples: the sensor never streamed. Record again.")

    @property
    def results(self) -> list[Result]:
        return self._pipeline.visit.results() if self._pipeline.visit else []

    def statuses(self) -> list[Status]:
        """One for each trial."""
        visit = self._pipeline.visit
        return [visit.assessment.judge(trial) for trial in visit.trials()] if visit else []

    def standing(self, mark: Mark) -> str:
        """What became of a marker, in words."""
        if mark.kind == "withdraw":
            return f"marker {mark.values['withdraws']:.0f}, on {mark.added}"
        added = f"added on {mark.added}" if mark.added else ""
        return added if mark in self.marks or mark.kind == "undo" else f"taken back {added}".rstrip()

    def health(self, sensor: int) -> Health:
        return self._pipeline.health(sensor)

    def wall_time(self, time_s: float) -> datetime:
        return self.started + timedelta(seconds=time_s - self._pipeline.time_s(0.0))

    def add(self, kind: MarkerKind, time_s: float, text: str = "") -> None:
        if not 0 <= time_s <= self.duration_s:
            raise InputError(f"{self.path} runs from 0 to {self.duration_s:.1f} s. Choose a time within it.")
        if kind == "note" and not text.strip():
            raise InputError("A note needs a text.")
        self._amend(kind, time_s, text, {})

    def withdraw(self, number: int, text: str = "") -> None:
        mark = next((mark for mark in self.marks if mark.number == number), None)
        if mark is None:
            raise InputError(f"{self.path} has no marker {number} in force. 'livests markers' lists them.")
        self._amend("withdraw", mark.time_s, text, {"withdraws": number})

    def _amend(self, kind: MarkerKind, time_s: float, text: str, values: dict[str, float]) -> None:
        offset_s = time_s - self._pipeline.time_s(self._last_at_s)
        added = datetime.now().astimezone().isoformat(timespec="seconds")
        marker = Marker(self._last_at_s, kind, offset_s, text, values, added)
        with append(self.path, self._last_seq) as addition:
            self._keep_original()
            outputs = self._pipeline.feed(marker)
            # All results, since a recording that was killed may lack its last ones.
            stored = [*(output for output in outputs if not isinstance(output, Result)), *self.results]
            self._last_seq = addition.write(marker, [row for output in stored if (row := derived(output))])
        self._take(outputs)

    def _keep_original(self) -> None:
        if self.original is None:
            self._take(self._pipeline.finish())
            self.original = self.results

    def _take(self, outputs: list[Output]) -> None:
        for output in outputs:
            match output:
                case Streamed(0, samples):
                    self.tilt.add(samples)
                    self.duration_s = float(samples.time_s[-1])
                case Detected(sensor, event):
                    self.events[sensor].append(event)
                case Lost(sensor, gap):
                    self.gaps.append((sensor, gap))
                case Mark():
                    self.all_marks.append(output)
                    apply(self.marks, output)
