"""One person's last two weeks."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.screen import Screen

from livests.home.overview import Overview, Watched
from livests.home.summary import Day, Summary
from livests.home.summary.period import WEEK_DAYS, period_of
from livests.home.summary.wording import DAY_LEGEND, FIGURES, day_table, period_lines, person_line
from livests.ui.home.remote import RemoteTestScreen
from livests.ui.home.widgets import Alarm, Bars, alert_lines
from livests.ui.widgets.plain import Plain, plain


class TrendScreen(Screen[None]):
    BINDINGS = [Binding("escape,q", "dismiss"), Binding("t", "test")]  # noqa: RUF012

    def __init__(self, overview: Overview, watched: Watched) -> None:
        super().__init__()
        self._overview, self._watched = overview, watched
        self._heading, self._alarm, self._rises, self._vigour = Plain(id="heading"), Alarm(), Bars(), Bars()
        self._alerts, self._period, self._days, self._legend = (
            Plain(id=name, classes="part") for name in ("alerts", "period", "days", "legend")
        )

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._alarm)
        charts = Horizontal(self._rises, self._vigour, id="charts")
        yield VerticalScroll(self._alerts, charts, self._period, self._days, self._legend)
        yield Plain("↑↓ scroll   t remote test   Esc back", id="keys")

    def on_mount(self) -> None:
        self._watched.due_s = 0.0
        self.set_interval(1.0, self._draw)

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw)

    def action_test(self) -> None:
        self.app.push_screen(RemoteTestScreen(self._watched.home.gateway))

    def _draw(self) -> None:
        self._alarm.raise_all(self._overview.troubles)
        self._alerts.show(alert_lines(self._watched.alerts))
        if (summary := self._watched.summary) is None:
            self._heading.show(f"{self._watched.home.gateway} · being read")
            return
        self._heading.show(person_line(summary))
        self._draw_charts(summary)
        week = period_of(summary.days[-WEEK_DAYS - 1 :], summary.home.person)
        title = plain(f"The last week: {week.valid_days} valid days\n", "bold")
        self._period.show(title + plain("\n".join(period_lines(week))))
        header, *rows = day_table(summary.days[::-1])
        self._days.show(plain(header, "bold") + plain("\n" + "\n".join(rows)))
        defined = [
            f"{f.label}: {f.definition}" for name, f in FIGURES.items() if week.figure(name) is not None
        ]
        self._legend.show("\n".join([DAY_LEGEND, *defined]))

    def _draw_charts(self, summary: Summary) -> None:
        days = summary.days[:-1]
        labels = [f"{day.date:%d}" for day in days]
        self._rises.draw("Rises on valid days", labels, [day.rises if day.valid else None for day in days])
        if any(day.placement == "lumbar" for day in summary.days[-WEEK_DAYS:]):
            self._vigour.draw("Rise duration in s", labels, [_duration_s(day) for day in days], 2)
        else:
            velocities = [day.velocity_dps.median if day.valid and day.velocity_dps else None for day in days]
            self._vigour.draw("Velocity in °/s", labels, velocities)


def _duration_s(day: Day) -> float | None:
    return day.features["duration_s"].median if day.valid and "duration_s" in day.features else None
