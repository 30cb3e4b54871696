"""The filter that stands in for VQF on some platforms must serve the network as well."""

import numpy as np
import pytest

from livests.detection import Detector
from livests.detection.lumbar import fusion
from simulators.body import Person


@pytest.mark.parametrize("mounting", ["random", np.diag([1.0, -1.0, -1.0])])
@pytest.mark.parametrize("profile", ["young", "frail"])
def test_fusion_gives_the_same_events_in_blocks_of_any_size(monkeypatch, profile, mounting):
    person = Person(profile).rest(3).chair_stands(3)
    time_s = np.arange(0, person.end_s + 3, 0.02)
    rows = (time_s, *person.wear("lumbar", mounting).sample(time_s))

    def events(size):
        detector = Detector("lumbar", start="sitting")
        return [
            e for i in range(0, len(time_s), size) for e in detector.feed(*(r[i : i + size] for r in rows))
        ]

    usual = events(10_000)
    monkeypatch.setattr(fusion, "FILTER", fusion.Fusion)
    whole = events(10_000)
    assert [event.kind for event in whole] == ["sit_to_stand", "stand_to_sit"] * 3
    assert [event.end_s for event in whole] == pytest.approx([event.end_s for event in usual], abs=0.3)
    assert events(7) == whole
