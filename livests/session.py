"""The live end of the pipeline: takes entries as they come, records them, and tells whoever listens."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from firmware_protocols.clock import Clock
from livests.assessments.trial import Action
from livests.detection import Detector
from livests.entries import Entry, Marker, MarkerKind, Setup
from livests.errors import LivestsError
from livests.pipeline import Output, Pipeline, derived
from livests.recording.writer import Recorder


class Session:
    def __init__(self, setup: Setup, clock: Clock, out: Path | None) -> None:
        self.setup, self.clock = setup, clock
        self.pipeline = Pipeline(setup)
        for sensor in setup.sensors:
            Detector(sensor.placement, mode=setup.mode)  # loading its code later would hold up live packets
        self.started = datetime.now().astimezone()
        # The recording's time zero is the clock's, which may lie a while back.
        self.recorder = Recorder(out, setup, self.started - timedelta(seconds=clock.now_s())) if out else None
        self.listeners: list[Callable[[Output], None]] = []
        self.fault: Exception | None = None
        """What stopped the analysis. The recording goes on regardless."""
        self._is_open = True

    def now_s(self) -> float:
        """On the samples' timeline."""
        return self.pipeline.time_s(self.clock.now_s())

    def put(self, entry: Entry) -> None:
        if not self._is_open:
            return
        if self.recorder:
            self.recorder.add(entry)
        self._analyse(lambda: self.pipeline.feed(entry))

    def press(self, action: Action) -> MarkerKind | None:
        """Act on a key of the remote. Returns the marker that it set, if any."""
        kind, countdown_s = self.pipeline.meaning(action, self.now_s())
        if kind:
            self.mark(kind, offset_s=countdown_s)
        return kind

    def mark(
        self,
        kind: MarkerKind,
        *,
        offset_s: float = 0.0,
        text: str = "",
        values: Mapping[str, float] | None = None,
    ) -> None:
        self.put(Marker(self.clock.now_s(), kind, offset_s, text, values or {}))

    def end(self) -> None:
        """The stream is over: settle the last events and results."""
        if self._is_open:
            self._is_open = False
            self._analyse(self.pipeline.finish)

    def close(self) -> None:
        try:
            self.end()
        finally:
            if self.recorder:
                self.recorder.close()
        if self.fault:
            kept = f" All packets and markers are in {self.recorder.path}." if self.recorder else ""
            cause = (
                self.fault if isinstance(self.fault, LivestsError) else f"{self.fault!r}. Please report this."
            )
            raise LivestsError(f"The analysis stopped: {cause}{kept}") from self.fault

    def _analyse(self, step: Callable[[], list[Output]]) -> None:
        if self.fault:
            return
        try:
            outputs = step()
        except Exception as error:  # a test cannot be repeated, so no fault of ours may end its recording
            self.fault = error
            return
        for output in outputs:
            if self.recorder and (row := derived(output)):
                self.recorder.add_derived(*row)
            for listener in self.listeners:
                listener(output)


Feed = Callable[[Session], Coroutine[Any, Any, None]]
"""Puts entries into a session until it has no more, or is cancelled."""


async def until_first_ends(jobs: Iterable[Coroutine[Any, Any, object]]) -> None:
    """Run jobs together. When one ends or fails, cancel the rest and wait until they have cleaned up."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    for task in done:
        task.result()
