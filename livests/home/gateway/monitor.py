"""A session that never ends: it turns entries into events and minutes, and recovers from its own faults."""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Final

from firmware_protocols.clock import Clock
from livests.detection.activity import ActivityClassifier, Classified
from livests.detection.events import Transition
from livests.entries import Entry, LinkChange, Marker, Setup, WornSensor
from livests.home.gateway.minutes import Minutes, Summed
from livests.home.messages import Stored
from livests.pipeline import Detected, Output, Pipeline, Streamed
from livests.session import Session

_PAUSE_S: Final = 65.0
"""After this long without samples, the open minute can get no more."""
_SAME_TROUBLE_S: Final = 600.0

_log = logging.getLogger(__name__)

Post = Callable[[Stored, float, dict[str, Any]], None]
"""Takes a message's channel, its moment on the steady clock, and its fields."""


class Monitor(Session):
    """Its messages depend on the entries alone, so a replay gives the same ones every time."""

    def __init__(self, setup: Setup, clock: Clock, learnt: Mapping[str, Any], post: Post) -> None:
        """`setup` has one sensor. `learnt` is an earlier monitor's, and outranks the sensor's own."""
        self._post, self._worn = post, setup.sensors[0]
        self.placement = self._worn.placement
        worn = replace(self._worn, learnt=learnt.get("detector", self._worn.learnt))
        super().__init__(
            Setup((worn,), setup.participant, mode="home", simulated=setup.simulated), clock, None
        )
        self.source_sensor = 0
        """Which of the feed's sensors this is."""
        self.taps: list[Callable[[Entry, LinkChange | None], None]] = []
        """Given each entry, with the last change of the link before it."""
        self.link: LinkChange | None = None
        self.activity: str | None = None
        self.heard_s = clock.now_s()
        self.rose_s: float | None = None
        self.faulted_s = -math.inf
        self._classifier = ActivityClassifier(self.placement, learnt.get("activity"))
        self._minutes = Minutes()
        self._outputs: list[Output] = []
        self.listeners.append(self._outputs.append)

    @property
    def learnt(self) -> dict[str, Any]:
        return {"detector": dict(self.pipeline.learnt() or {}), "activity": self._classifier.learnt}

    def setup_now(self) -> Setup:
        """For a pipeline that joins at this moment."""
        worn = WornSensor(self._worn.name, self.placement, self.pipeline.learnt())
        return replace(self.setup, sensors=(worn,))

    def put(self, entry: Entry) -> None:
        if isinstance(entry, Marker) or entry.sensor != self.source_sensor:
            return
        entry = replace(entry, sensor=0) if entry.sensor else entry
        for tap in self.taps:
            tap(entry, self.link)
        if isinstance(entry, LinkChange):
            self._note_link(entry)
        if entry.at_s - self.heard_s > _PAUSE_S:
            self._flush()
        super().put(entry)
        self._digest(entry.at_s)
        if self.fault:
            self._recover(entry.at_s)

    def end(self) -> None:
        super().end()
        self._digest(self.clock.now_s())
        self._flush()

    def _note_link(self, change: LinkChange) -> None:
        if self.link is None or (change.state, change.detail) != (self.link.state, self.link.detail):
            _log.info("Sensor %s. %s", change.state, change.detail)
        self.link = change

    def _digest(self, at_s: float) -> None:
        if not self._outputs:
            return
        outputs, self._outputs[:] = self._outputs[:], []
        events = [output.event for output in outputs if isinstance(output, Detected)]
        try:
            for event in events:
                self._post_event(event)
            for samples in (output.samples for output in outputs if isinstance(output, Streamed)):
                self.heard_s = at_s
                self._sum(
                    self._classifier.feed(samples.time_s, samples.acc_ms2, events, self.pipeline.learnt())
                )
                events = []
        except Exception as error:  # nobody is there to restart us
            self.fault = error

    def _post_event(self, event: Transition) -> None:
        start_s = self._steady_s(event.start_s)
        if event.kind == "sit_to_stand":
            self.rose_s = start_s
        self._post("event", start_s, event.as_dict())

    def _sum(self, epochs: list[Classified]) -> None:
        if epochs:
            self.activity = epochs[-1].activity
            self._post_minutes(self._minutes.add(epochs))

    def _flush(self) -> None:
        self._sum(self._classifier.flush())
        self._post_minutes(self._minutes.flush())
        self.activity = None

    def _post_minutes(self, minutes: list[Summed]) -> None:
        for minute in minutes:
            self._post("minute", self._steady_s(minute.start_s), {"spans": minute.spans})

    def _steady_s(self, time_s: float) -> float:
        return time_s + (self.pipeline.origin_s or 0.0)

    def _recover(self, at_s: float) -> None:
        """Go on with a new pipeline. If the fault comes back, what was learnt may be its cause."""
        is_repeat, self.faulted_s = at_s - self.faulted_s < _SAME_TROUBLE_S, at_s
        if not is_repeat:
            _log.error("The analysis failed and starts again. Please report this.", exc_info=self.fault)
        self._post_minutes(self._minutes.flush())
        learnt = {} if is_repeat else self.learnt
        self._classifier = ActivityClassifier(self.placement, learnt.get("activity"))
        self.pipeline = Pipeline(
            replace(self.setup, sensors=(replace(self._worn, learnt=learnt.get("detector")),))
        )
        self.fault = None
        if self.link:
            super().put(replace(self.link, at_s=at_s))
