"""The board, on the demo's own broker, collector and homes."""

import time
from dataclasses import replace

from livests.cli.home.history import STORIES
from livests.cli.home.village import village
from livests.home import messages
from livests.home.connection import keep_connected
from livests.home.overview import Overview
from livests.home.store import Batch
from livests.ui.home.app import BoardApp
from livests.ui.home.remote import RemoteTestScreen
from tests.livests.home.making import RISE, payload, until


def column(app, label):
    table = app.screen.table
    return [table.get_cell(row.key, label).plain for row in table.ordered_rows]


def text(app, selector):
    return app.screen.query_one(selector).text.plain


async def test_the_demo_ranks_its_homes_shows_trends_and_starts_a_remote_test(tmp_path):
    well = STORIES[0]
    stories = [well, replace(well, gateway="zelkova", seated_h=6.0, offline_h=1.0)]
    async with village(tmp_path, stories) as app, app.run_test(size=(80, 24)) as pilot:
        await until(lambda: column(app, "Attention") == ["! no rise, offline", ""])
        assert column(app, "Home") == ["zelkova", "alder"]
        await until(lambda: "…" not in column(app, "Rises today"))
        await pilot.press("down", "enter")
        await until(lambda: "Reserve" in text(app, "#period"))
        assert "women of 75" in text(app, "#period")
        assert text(app, "#days").splitlines()[1 + 9].split()[2:4] == ["0.0", "-"], "the day away"
        await pilot.press("t")
        await until(lambda: isinstance(app.screen, RemoteTestScreen) and app.screen.remote.live)
        remote = app.screen.remote
        while not (remote.live and remote.live.test):
            await pilot.press("x", "enter")
            await until(lambda: remote.is_answered and remote.live)
        await until(lambda: "Stands of 5" in app.screen.query_one("#count").title)
        await pilot.press("escape")
        await until(lambda: not isinstance(app.screen, RemoteTestScreen))
    assert app.failure is None


async def test_an_event_shows_without_a_collector_and_the_cursor_stays_with_its_home(broker, store):
    def report(name, **fields):
        store.commit(Batch(time.time(), statuses={name: messages.Status(run="r", online=True, **fields)}))

    async def rise(connection):
        await connection.publish("livests/v1/b/event", payload(RISE, time_s=time.time()))

    report("a")
    report("b")
    overview = Overview(store)
    app = BoardApp(broker, overview)
    async with app.run_test(size=(120, 40)):
        await until(lambda: column(app, "Home") == ["a", "b"] and not overview.troubles)
        await keep_connected(broker, rise)
        await until(lambda: column(app, "Last event")[1].endswith(" rise"))
        app.screen.table.move_cursor(row=1)
        report("b", faults=["[bold]\x1b[2J"])
        await until(lambda: column(app, "Home") == ["b", "a"])
        assert app.screen.table.cursor_row == 0
        await until(lambda: "[bold]?[2J" in text(app, "#about"))


async def test_the_board_says_when_it_is_cut_off(mosquitto, broker, store):
    overview = Overview(store)
    app = BoardApp(broker, overview)
    async with app.run_test():
        await until(lambda: not overview.troubles)
        mosquitto.kill()
        await until(lambda: "Trying again" in text(app, "#alarm"))
