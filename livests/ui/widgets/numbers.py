"""The count, the clock and the phase: what is read from three metres."""

from textual.containers import Horizontal

from livests.assessments.figures import FIGURES
from livests.assessments.trial import Status
from livests.detection import Phase
from livests.ui.cues import seconds_to_go
from livests.ui.widgets.big import Big

_PHASE_SIGNS = {"unknown": "?", "sitting": "▄", "rising": "▲", "standing": "█", "lowering": "▼"}


class Numbers(Horizontal):
    def __init__(self) -> None:
        self._count, self._clock, self._phase = Big(id="count"), Big(id="clock"), Big(id="phase")
        super().__init__(self._count, self._clock, self._phase, id="big")

    def show_trial(self, status: Status, now_s: float, counted: int) -> None:
        figures = status.result.figures if status.result else {}
        if "total_points" in figures:
            total = "-" if figures["total_points"] is None else str(figures["total_points"])
            self._count.display_value(total, f"Points {total}/12")
        elif status.from_seat:
            count = figures.get("repetitions", counted)
            self._count.display_value(
                str(count), f"Stands {count}" + (f" of {status.goal}" if status.goal else "")
            )
        else:
            self._count.display_value("-", "Stands")
        doubtful = status.result is not None and not status.result.valid
        time_s = figures.get("time_s") or figures.get("chair_time_s")
        if (left := seconds_to_go(status, now_s)) is not None:
            self._clock.display_value(str(left), f"GET READY {left}")
        elif doubtful or (status.result and not time_s):
            self._clock.display_value("--.-", "NOT VALID" if doubtful else "Time")
        else:
            value = (
                FIGURES["time_s"].text(float(time_s)).removesuffix(" s")
                if time_s
                else f"{status.clock_s(now_s):.1f}"
            )
            what = "Five stands" if "chair_time_s" in figures else "Time"
            self._clock.display_value(
                value, f"{what} {value} s" + (", overridden" if figures.get("override") else "")
            )
        self._clock.set_classes("invalid" if doubtful else status.stage)

    def show_phase(self, phase: Phase, since_s: float | None, now_s: float) -> None:
        timer = "" if since_s is None else f" {max(now_s - since_s, 0):.1f} s"
        self._phase.display_value(
            "?" if phase == "unknown" else phase.upper(), f"{_PHASE_SIGNS[phase]} {phase}{timer}"
        )
        self._phase.set_classes(phase)
