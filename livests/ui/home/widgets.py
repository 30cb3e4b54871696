"""What the care team's screens share."""

from collections.abc import Sequence

from rich.text import Text

from livests.home.summary import Alert
from livests.ui.widgets.plain import Plain, plain

_EIGHTHS = " ▁▂▃▄▅▆▇█"


def alert_style(alert: Alert) -> str:
    return "bold red" if alert.kind in ("no_rise", "offline", "sensor_silent") else "yellow"


def alert_lines(alerts: Sequence[Alert]) -> Text:
    lines = [plain(f"! {alert.text}", alert_style(alert)) for alert in alerts]
    return Text("\n").join(lines or [plain("No alerts.")])


class Alarm(Plain):
    """Takes no room while all is well."""

    def __init__(self) -> None:
        super().__init__(id="alarm")

    def raise_all(self, troubles: Sequence[str]) -> None:
        self.show("\n".join(f"!! {trouble}" for trouble in troubles))
        self.display = bool(troubles)


class Bars(Plain):
    """A bar a day, from zero. A day that does not count gets a dot, so that it cannot pass for a low one."""

    def draw(
        self, title: str, days: Sequence[str], values: Sequence[float | None], decimals: int = 0
    ) -> None:
        width, height = self.content_size
        top = max((value for value in values if value is not None), default=0.0)
        self.entitle(f"{title}, 0 to {top:.{decimals}f}" if top else title)
        step, rows = max(width // max(len(values), 1), 1), height - 1
        bar_width = max(step - 1, 1)
        lines = [
            "".join(
                (_cell(value, top, row, rows) * (1 if value is None else bar_width)).ljust(step)
                for value in values
            )
            for row in reversed(range(rows))
        ]
        every = -(-3 // step)
        labels = "".join(day.ljust(step * every) for day in days[::every])
        self.show(plain("\n".join(lines), "cyan") + plain(f"\n{labels[:width]}", "dim"))


def _cell(value: float | None, top: float, row: int, rows: int) -> str:
    if value is None:
        return " " if row else "·"
    eighths = max(round(8 * rows * value / top) if top else 0, 1)
    return _EIGHTHS[min(max(eighths - 8 * row, 0), 8)]
