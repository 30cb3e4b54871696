import pytest

from tests.clinic import result_of, rise, sit


def test_follows_the_stored_order_and_keeps_unable_apart_from_skipped():
    events = [
        rise(1, 2.0, peak_vertical_velocity_ms=0.4),
        sit(15),
        rise(21, 1.0, peak_vertical_velocity_ms=0.6),
        sit(35),
    ]
    marks = [("go", 0.8), ("go", 20.8), ("go", 40), ("stop", 45), ("skip", 60)]
    heights = result_of("seat-heights", events, marks, height_order=(90, 80, 100)).figures["heights"]
    assert [(h["height_percent"], h["state"], h["rises"]) for h in heights] == [
        (90, "done", 2),
        (80, "unable", 0),
        (100, "not done", 0),
    ]
    assert (heights[0]["duration_s"], heights[0]["peak_vertical_velocity_ms"]) == pytest.approx((1.5, 0.5))
