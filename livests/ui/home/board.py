"""Every home on one line, those that need attention first."""

import time
from datetime import datetime
from typing import Final

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import DataTable

from livests.home.overview import Overview, Watched
from livests.home.summary.alerts import is_online
from livests.home.summary.reading import local_date, zone_of
from livests.ui.home.remote import RemoteTestScreen
from livests.ui.home.trend import TrendScreen
from livests.ui.home.widgets import Alarm, alert_lines, alert_style
from livests.ui.widgets.plain import Plain, plain
from livests.wording import KIND_NAMES

_TICK_S: Final = 0.1
_REDRAW_S: Final = 1.0  # one changed cell redraws the whole table, so only events are shown at once
_COLUMNS: Final = {"Home": 10, "Attention": 16, "Now": 8, "Last event": 17, "Rises today": 12, "Batt": 5}
_ATTENTION: Final = {
    "no_rise": "no rise",
    "offline": "offline",
    "sensor_silent": "silent",
    "not_worn": "not worn",
    "decline": "decline",
    "invalid_days": "no figures",
    "gateway_fault": "fault",
    "low_battery": "low battery",
}
_LEGEND: Final = "Rises today: those seen, and in how many observed hours. Times are the person's own."


class BoardScreen(Screen[None]):
    BINDINGS = [Binding("t", "test"), Binding("q", "app.quit")]  # noqa: RUF012

    def __init__(self, overview: Overview) -> None:
        super().__init__()
        self._overview = overview
        self._heading, self._alarm, self._about = Plain(id="heading"), Alarm(), Plain(id="about")
        self.table: DataTable[Text] = DataTable(cursor_type="row")
        self._shown: dict[str, list[Text]] = {}
        self._order: list[str] = []
        self._drawn_s = 0.0

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._alarm, self.table, self._about)
        yield Plain("↑↓ choose   Enter trends   t remote test   q quit", id="keys")

    def on_mount(self) -> None:
        self.set_interval(_TICK_S, self._tick)

    def on_resize(self) -> None:
        """Spare width goes to the names and the alerts."""
        spare = max(self.size.width - sum(_COLUMNS.values()) - 2 * len(_COLUMNS), 0)
        self.table.clear(columns=True)
        for label, width in _COLUMNS.items():
            extra = {"Home": spare // 3, "Attention": spare - spare // 3}.get(label, 0)
            self.table.add_column(label, width=width + extra, key=label)
        self._shown, self._order, self._drawn_s = {}, [], 0.0
        self._overview.changed.update(self._overview.homes)

    def on_data_table_row_selected(self) -> None:
        if chosen := self._chosen():
            self.app.push_screen(TrendScreen(self._overview, chosen))

    def action_test(self) -> None:
        if chosen := self._chosen():
            self.app.push_screen(RemoteTestScreen(chosen.home.gateway))

    def _chosen(self) -> Watched | None:
        row = self.table.cursor_row
        return self._overview.homes[self._order[row]] if 0 <= row < len(self._order) else None

    def _tick(self) -> None:
        if not self.is_active or not self.table.columns:
            return
        is_due = self._overview.has_event or time.monotonic() - self._drawn_s >= _REDRAW_S
        if self._overview.changed and is_due:
            self._draw_rows()
        self._heading.show(self._headline())
        self._alarm.raise_all(self._overview.troubles)
        chosen = self._chosen()
        self._about.entitle(chosen.home.gateway if chosen else "")
        about = alert_lines(chosen.alerts) if chosen else plain("No home has reported yet.")
        self._about.show(about + plain(f"\n{_LEGEND}", "dim"))

    def _draw_rows(self) -> None:
        overview, chosen = self._overview, self._chosen()
        changed, overview.changed = overview.changed, set()
        overview.has_event, self._drawn_s = False, time.monotonic()
        for gateway in changed:
            self._draw_row(gateway, _cells(overview.homes[gateway], overview.now_s()))
        order = [watched.home.gateway for watched in overview.ranked()]
        if order != self._order:
            places = {gateway: place for place, gateway in enumerate(order)}
            self.table.sort("Home", key=lambda name: places[name.plain])
            self._order = order
            # A cursor that was moved stays with its home. One at the top keeps the most urgent in view.
            self.table.move_cursor(row=places[chosen.home.gateway] if chosen and self.table.cursor_row else 0)

    def _draw_row(self, gateway: str, cells: list[Text]) -> None:
        if gateway not in self._shown:
            self.table.add_row(*cells, key=gateway)
        else:
            for label, cell, shown in zip(_COLUMNS, cells, self._shown[gateway], strict=True):
                if (cell.plain, cell.style) != (shown.plain, shown.style):
                    self.table.update_cell(gateway, label, cell)
        self._shown[gateway] = cells

    def _headline(self) -> str:
        homes = self._overview.homes.values()
        unread = sum(watched.summary is None for watched in homes)
        parts = [
            f"Homes: {len(homes)}",
            f"in need of attention: {sum(bool(watched.alerts) for watched in homes)}",
            f"{unread} still being read" if unread else "",
            f"{self._overview.set_aside} messages set aside" if self._overview.set_aside else "",
            "SIMULATED" if any(w.home.status and w.home.status.simulated for w in homes) else "",
        ]
        return " · ".join(filter(None, parts))


def _cells(watched: Watched, now_s: float) -> list[Text]:
    home = watched.home
    status = home.status if is_online(home, now_s) else None
    attention = ", ".join(dict.fromkeys(_ATTENTION[alert.kind] for alert in watched.alerts))
    doing = "-"
    if status:
        doing = (status.activity or "linked").replace("_", " ") if status.link == "streaming" else "no link"
    cells = [
        plain(home.gateway),
        plain(f"! {attention}", alert_style(watched.alerts[0])) if attention else plain(""),
        plain(doing),
        plain(_last_event(watched, now_s)),
        plain(_today(watched)),
        plain(f"{status.battery_percent} %" if status and status.battery_percent is not None else "-"),
    ]
    for cell in cells:
        cell.no_wrap, cell.overflow = True, "ellipsis"
    return cells


def _last_event(watched: Watched, now_s: float) -> str:
    if (event := watched.last_event) is None:
        return "-"
    when: datetime = event.time.astimezone(zone_of(watched.home))
    is_today = when.date() == local_date(watched.home, now_s)
    return f"{when:{'%H:%M:%S' if is_today else '%b %d'}} {KIND_NAMES.get(event.kind, event.kind)}"


def _today(watched: Watched) -> str:
    if watched.summary is None:
        return "…"
    today = watched.summary.days[-1]
    return "no data" if today.rises is None else f"{today.rises} in {today.observed_s / 3600:.1f} h"
