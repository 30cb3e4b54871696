"""Turns the network's rough dates into a transition's times, from the signals themselves."""

from typing import Final

import numpy as np

from livests.detection.events import Transition
from livests.detection.frames import GAP, NAN, Floats, fault_names
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.shapes import START_BEND_DEG, burst, crossing, smooth
from livests.detection.lumbar.trail import Window
from livests.detection.lumbar.trigger import Sighting
from livests.detection.lumbar.trunk import bend_rate_dps, climb

STILL_DPS: Final = 3.0
"""A trunk that turns more slowly than this is swaying, not bending."""

# Shares of the height, set against the seat force plate of the EUROBENCH recordings.
_SEAT_OFF_SHARE: Final = 0.15
_SEAT_ON_SHARE: Final = 0.93
# With more of its frames made up than this, a movement was not really seen.
_MAX_BRIDGED_SHARE: Final = 0.5


def settle(window: Window, seen: Sighting, earliest_s: float) -> Transition | None:
    """The event, without measures, as of the window's last frame; None if the signal does not bear it out."""
    lift, end = window.frame(seen.lift_s), window.frame(seen.end_s)
    if ((window.faults[lift : end + 1] & (GAP | NAN)) > 0).mean() > _MAX_BRIDGED_SHARE:
        return None
    velocity_ms = climb(window, seen).velocity_ms
    rate_dps = smooth(bend_rate_dps(window, seen), 1) if window.has_gyro else None
    start_s = seen.start_s if rate_dps is None else _bend_start_s(window, seen, rate_dps)
    end_s, seat_off_s, seat_on_s = seen.end_s, None, None
    if seen.kind == "sit_to_stand":
        seat_off_s = _share_time_s(window, seen, velocity_ms, _SEAT_OFF_SHARE)
    elif seen.kind == "stand_to_sit":
        seat_on_s = _share_time_s(window, seen, -velocity_ms, _SEAT_ON_SHARE)
        end_s = max(end_s, seat_on_s, end_s if rate_dps is None else _upright_s(window, seen, rate_dps))
    start_s = max(min(start_s, seat_off_s or start_s), earliest_s, window.time_at(0))
    faults = window.faults[window.frame(start_s) : window.frame(end_s) + 1]
    detected_s = float(window.known_s[-1])
    return Transition(seen.kind, start_s, end_s, detected_s, seat_off_s, seat_on_s, fault_names(faults))


def _share_time_s(window: Window, seen: Sighting, speed_ms: Floats, share: float) -> float:
    """When this share of the height had been covered."""
    first, last = window.frame(seen.lift_s - 0.2), window.frame(seen.end_s + 0.2)
    covered = np.maximum(speed_ms[first : last + 1], 0).cumsum()
    return window.time_at(first + 0.5 + crossing(covered, share * covered[-1]))


def _bend_start_s(window: Window, seen: Sighting, rate_dps: Floats) -> float:
    first, last = window.frame(seen.start_s - 0.8), window.frame((seen.lift_s + seen.end_s) / 2)
    onset, bent = burst(rate_dps[first : last + 1], STILL_DPS)
    bend_deg = rate_dps[first + onset : first + bent + 1].cumsum() / RATE_HZ
    start_s = window.time_at(first + onset + 0.5 + crossing(bend_deg, START_BEND_DEG))
    return min(start_s, seen.lift_s + 0.2 * (seen.end_s - seen.lift_s))


def _upright_s(window: Window, seen: Sighting, rate_dps: Floats) -> float:
    first = window.frame((seen.lift_s + seen.end_s) / 2)
    return window.time_at(first + burst(-rate_dps[first:], STILL_DPS)[1])
