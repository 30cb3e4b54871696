import asyncio

import pytest

from livests.history import visits_in
from livests.review import Review
from livests.ui.app import BrowseApp
from tests.clinic import record_trial


async def test_go_can_be_moved_afterwards_and_the_original_stays(tmp_path):
    path = tmp_path / "visit.livests"
    original = await asyncio.to_thread(record_trial, path)
    app = BrowseApp(visits_in([tmp_path]))
    async with app.run_test() as pilot:
        await pilot.press("enter")
        while len(app.screen_stack) < 3:
            await pilot.pause()
        await pilot.press(
            "down", "w", *"late", "enter", "left", "left", "g", "enter", "d", "escape", "escape"
        )
    review = Review(path)
    assert review.original == [original]
    assert review.results[0].figures["time_s"] == pytest.approx(original.figures["time_s"] + 0.2)
    assert [(mark.kind, mark.text) for mark in review.all_marks] == [
        ("go", ""),
        ("withdraw", "late"),
        ("go", ""),
    ]
