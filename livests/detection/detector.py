"""The public detector: checks and resamples the stream, and hands it to the placement's detector."""

from collections.abc import Mapping
from typing import Any, Final, get_args

from numpy.typing import ArrayLike

from livests.detection.checks import BlockChecker, Rails
from livests.detection.events import Mode, Phase, Placement, Posture, Transition
from livests.detection.frames import PlacementDetector
from livests.detection.resampler import Resampler
from livests.errors import InputError

# Longer blocks are worked through in pieces, which bounds memory and stays in the processor's cache.
_PIECE_SAMPLES: Final = 16_384


class Detector:
    """Finds rises and sit-downs in a stream of samples, using none that come after `detected_s`.

    The events are the same however the stream is split into blocks.

    Args:
        placement: Where the sensor is worn, in any orientation.
        mode: `test` for supervised chair tests, `home` for daily life.
        start: The posture at the first sample, if known.
        acc_range_ms2: The accelerometer's full scale, if known, to recognise saturation.
        gyr_range_dps: The same for the gyroscope.
        learnt: The `learnt` of an earlier detector on the same person.
    """

    def __init__(
        self,
        placement: Placement,
        *,
        mode: Mode = "test",
        start: Posture | None = None,
        acc_range_ms2: float | None = None,
        gyr_range_dps: float | None = None,
        learnt: Mapping[str, Any] | None = None,
    ) -> None:
        _require("placement", placement, Placement)
        _require("mode", mode, Mode)
        if start is not None:
            _require("start", start, Posture)
        self._placed = _build(placement, mode, start, learnt)
        self._checker = BlockChecker()
        self._resampler = Resampler(self._placed.rate_hz, Rails(acc_range_ms2, gyr_range_dps))

    def feed(
        self, time_s: ArrayLike, acc_ms2: ArrayLike, gyr_dps: ArrayLike | None = None
    ) -> list[Transition]:
        """Take the next samples, shaped (n,), (n, 3) and (n, 3), and return the events they complete.

        Times must increase but may be uneven and have gaps. Samples may be NaN.

        Raises:
            InputError: A shape is wrong, time does not increase, or the rate is outside 10 to 400 Hz.
        """
        times, acc, gyr = self._checker.check(time_s, acc_ms2, gyr_dps)
        events: list[Transition] = []
        for first in range(0, len(times), _PIECE_SAMPLES):
            piece = slice(first, first + _PIECE_SAMPLES)
            for frames in self._resampler.push(times[piece], acc[piece], None if gyr is None else gyr[piece]):
                events += self._placed.push(frames)
        return events

    def finish(self) -> list[Transition]:
        """End the stream and return the events that were still being refined."""
        return self._placed.finish()

    def expect(self, posture: Posture) -> None:
        """Take the tester's word that the person is now in this posture, perhaps already leaning forward."""
        _require("posture", posture, Posture)
        self._placed.expect(posture)

    @property
    def pending(self) -> tuple[Transition, ...]:
        """Events whose kind and times are settled, and which `feed` will return once they are measured."""
        return self._placed.pending

    @property
    def phase(self) -> Phase:
        """What the person seems to be doing now. Provisional: a `rising` need not end in an event."""
        return self._placed.phase

    @property
    def phase_since_s(self) -> float | None:
        """When the present phase began, if known."""
        return self._placed.phase_since_s

    @property
    def learnt(self) -> dict[str, Any]:
        """What the detector has learnt about the sensor and its mounting, in JSON's types."""
        return self._placed.learnt


def _require(name: str, value: object, choices: object) -> None:
    if value not in get_args(choices):
        raise InputError(f"{name} is {value!r}; choose {' or '.join(get_args(choices))}")


def _build(
    placement: Placement, mode: Mode, start: Posture | None, learnt: Mapping[str, Any] | None
) -> PlacementDetector:
    # Imported here so that a program loads only the placement that it uses.
    if placement == "thigh":
        from livests.detection.thigh import ThighDetector

        return ThighDetector(mode=mode, start=start, learnt=learnt)
    from livests.detection.lumbar import LumbarDetector

    return LumbarDetector(mode=mode, start=start, learnt=learnt)
