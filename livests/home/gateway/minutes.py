"""Sum classified epochs into minutes. Pure."""

import itertools
import statistics
from collections.abc import Iterable
from typing import Any, Final, NamedTuple

from livests.detection.activity import EPOCH_S, Classified

_MODERATE_MAD_G: Final = 0.24  # Löppönen 2021


class Summed(NamedTuple):
    start_s: float
    spans: list[dict[str, Any]]


class Minutes:
    """A minute without data gives nothing."""

    def __init__(self) -> None:
        self._epochs: list[Classified] = []

    def add(self, epochs: Iterable[Classified]) -> list[Summed]:
        done = []
        for epoch in epochs:
            if self._epochs and epoch.start_s // 60 != self._epochs[0].start_s // 60:
                done += self.flush()
            self._epochs.append(epoch)
            if (epoch.start_s + EPOCH_S) % 60 == 0:
                done += self.flush()
        return done

    def flush(self) -> list[Summed]:
        epochs, self._epochs = self._epochs, []
        if not epochs:
            return []
        start_s = epochs[0].start_s // 60 * 60
        # Epochs that follow each other have the same start less their place in the list.
        runs = itertools.groupby(enumerate(epochs), lambda e: (e[1].activity, e[1].start_s - e[0] * EPOCH_S))
        return [Summed(start_s, [_span([epoch for _, epoch in run], start_s) for _, run in runs])]


def _span(epochs: list[Classified], minute_s: float) -> dict[str, Any]:
    first = epochs[0]
    moderate_s = EPOCH_S * sum(epoch.mad_g > _MODERATE_MAD_G for epoch in epochs)
    return {
        "at_s": first.start_s - minute_s,
        "for_s": EPOCH_S * len(epochs),
        "activity": first.activity,
        "intensity_g": round(statistics.fmean(epoch.intensity_g for epoch in epochs), 4),
        "mad_g": round(statistics.fmean(epoch.mad_g for epoch in epochs), 4),
        **({"moderate_s": moderate_s} if moderate_s else {}),
        **({"still_s": first.still_s} if first.activity == "not_worn" else {}),
    }
