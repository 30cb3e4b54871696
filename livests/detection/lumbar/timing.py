"""Turns the network's rough dates into a transition's times, from the signals themselves."""

from typing import Final

import numpy as np

from livests.detection.events import Transition
from livests.detection.frames import Floats, fault_names
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.shapes import START_BEND_DEG, burst, crossing, norm, peak, smooth
from livests.detection.lumbar.trail import Window
from livests.detection.lumbar.trigger import Sighting
from livests.detection.lumbar.trunk import Bend, bend, climb, moving

STILL_DPS: Final = 3.0
"""A trunk that turns more slowly than this is swaying, not bending."""

# Shares of the height: the earliest, the usual and the latest at which the seat is left or met. They, and
# how far flesh gives between first touch and impact, are set against the EUROBENCH recordings' force plate.
_SEAT_OFF_SHARES: Final = (0.09, 0.14, 0.35)
_SEAT_ON_SHARES: Final = (0.55, 0.82, 0.99)
_SEAT_GIVE_M: Final = 0.03
# Forward velocity may stay near its peak for a while, so the peak is taken as reached at this share of it.
_NEAR_PEAK_SHARE: Final = 0.93
# The knees straighten for this share of a rise longer, while the height hardly changes.
_STRAIGHTEN_SHARE: Final = 0.2
_MAX_STRAIGHTEN_S: Final = 0.4


def ready_s(seen: Sighting) -> float:
    """When the movement should be over. The trunk is still swinging back well after the seat is met."""
    duration_s = seen.end_s - seen.lift_s
    if seen.kind == "stand_to_sit":
        return seen.end_s + min(0.7 * duration_s, 1.2)
    return seen.end_s + min(_STRAIGHTEN_SHARE * duration_s, _MAX_STRAIGHTEN_S)


def settle(window: Window, seen: Sighting, earliest_s: float) -> Transition:
    """The event, without measures, as of the window's last frame."""
    bending = bend(window, seen) if window.has_gyro else None
    start_s = seen.start_s if bending is None else _bend_start_s(window, seen, smooth(bending.rate_dps, 1))
    end_s, seat_off_s, seat_on_s = ready_s(seen), None, None
    if seen.kind == "sit_to_stand":
        seat_off_s = _seat_off_s(window, seen, bending)
        start_s = min(start_s, seat_off_s)
    elif seen.kind == "stand_to_sit":
        seat_on_s = _seat_on_s(window, seen, bending)
        upright_s = (
            (seen.end_s + end_s) / 2 if bending is None else _upright_s(window, seen, bending.rate_dps)
        )
        end_s = max(seen.end_s, seat_on_s, upright_s)
    detected_s = float(window.known_s[-1])
    end_s = min(end_s, detected_s)
    start_s = min(max(start_s, earliest_s, window.time_at(0)), end_s - 1 / RATE_HZ)
    seat_off_s, seat_on_s = (t if t is None else min(max(t, start_s), end_s) for t in (seat_off_s, seat_on_s))
    flags = fault_names(window.faults[window.frame(start_s) : window.frame(end_s) + 1])
    return Transition(seen.kind, start_s, end_s, detected_s, seat_off_s, seat_on_s, flags)


def _seat_off_s(window: Window, seen: Sighting, bending: Bend | None) -> float:
    """Van Lummel's (2017, chapter 3) two signs, peak forward velocity and fastest flexion, and the height."""
    path = _Path(window, seen)
    early, usual, late = (path.frame_at(share * path.height_m) for share in _SEAT_OFF_SHARES)
    if bending is None:
        return window.time_at(usual)
    first, beyond = min(window.frame(seen.start_s - 0.2), int(early)), int(late) + 2
    forward = bending.travel_ms2[first:beyond].cumsum()
    fastest_forward = first + 0.5 + crossing(forward, _NEAR_PEAK_SHARE * forward.max())
    fastest_flexion = first + peak(smooth(bending.rate_dps, 1)[first:beyond])
    return window.time_at(np.clip([usual, fastest_forward, fastest_flexion], early, late).mean())


def _seat_on_s(window: Window, seen: Sighting, bending: Bend | None) -> float:
    """The middle one of three signs: the impact, van Lummel's fastest extension, and the height."""
    path = _Path(window, seen)
    early, usual, late = (path.frame_at(share * path.height_m) for share in _SEAT_ON_SHARES)
    near = slice(int(early), int(late) + 3)
    impact = extension = near.start + peak(norm(window.acc_ms2[:, near]))
    if bending is not None:
        extension = near.start + peak(-smooth(bending.rate_dps, 1)[near])
    touches = [path.frame_at(path.height_at(frame) - _SEAT_GIVE_M) for frame in (impact, extension)]
    return window.time_at(sorted([usual, *touches])[1])


class _Path:
    """The height covered so far in a movement, and its inverse."""

    def __init__(self, window: Window, seen: Sighting) -> None:
        move = moving(window, seen)
        sign = -1 if seen.kind == "stand_to_sit" else 1
        speed_ms = np.maximum(sign * climb(window, seen).velocity_ms[move], 0)
        self._first: int = move.start
        self._covered_m = (speed_ms.cumsum() - speed_ms / 2) / RATE_HZ
        self.height_m = float(self._covered_m[-1])

    def frame_at(self, height_m: float) -> float:
        return self._first + crossing(self._covered_m, height_m)

    def height_at(self, frame: float) -> float:
        return float(np.interp(frame - self._first, np.arange(len(self._covered_m)), self._covered_m))


def _bend_start_s(window: Window, seen: Sighting, rate_dps: Floats) -> float:
    first, last = window.frame(seen.start_s - 0.8), window.frame((seen.lift_s + seen.end_s) / 2)
    onset, bent = burst(rate_dps[first : last + 1], STILL_DPS)
    bend_deg = rate_dps[first + onset : first + bent + 1].cumsum() / RATE_HZ
    start_s = window.time_at(first + onset + 0.5 + crossing(bend_deg, START_BEND_DEG))
    return min(start_s, seen.lift_s + 0.2 * (seen.end_s - seen.lift_s))


def _upright_s(window: Window, seen: Sighting, rate_dps: Floats) -> float:
    first = window.frame((seen.lift_s + seen.end_s) / 2)
    return window.time_at(first + burst(-smooth(rate_dps, 1)[first:], STILL_DPS)[1])
