"""The report of one person at home, over a period."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any

from livests.home.summary import Day, Summary, wording
from livests.reports.chart import Chart
from livests.reports.page import render

_MOST_DATE_LABELS = 10


def home_report(summary: Summary, made: datetime) -> str:
    days = summary.days
    series: dict[str, Callable[[Day], float | None]] = {
        "Rises seen": lambda day: day.rises,
        "Median thigh velocity, °/s": lambda day: day.velocity_dps.median if day.velocity_dps else None,
        "Median rise duration, s": lambda day: (
            day.features["duration_s"].median if "duration_s" in day.features else None
        ),
        "Hours observed": lambda day: day.observed_s / 3600 or None,
    }
    return render(
        "home.html",
        summary=summary,
        wording=wording,
        made=made,
        figures=_figures(summary),
        charts=[chart for title, value in series.items() if (chart := _bars(title, days, value))],
        dates=list(enumerate(day.date for day in days))[:: -(-len(days) // _MOST_DATE_LABELS)],
        doubts=_doubts(days),
    )


def _figures(summary: Summary) -> list[dict[str, str]]:
    period = summary.period
    norms = period.norms.figures if period.norms else {}
    rows = []
    for name, figure in wording.FIGURES.items():
        if (value := period.figure(name)) is not None:
            norm, digits = norms.get(name), figure.decimals
            variation = period.features[name].variation if name in period.features else None
            rows.append(
                {
                    "label": figure.label,
                    "value": figure.text(value)
                    + ("" if variation is None else f" (varies {100 * variation:.0f} %)"),
                    "norm": f"{norm.mean:.{digits}f} ± {norm.sd:.{digits}f}" if norm else "",
                    "definition": figure.definition,
                }
            )
    return rows


def _bars(title: str, days: Sequence[Day], value: Callable[[Day], float | None]) -> dict[str, Any] | None:
    """None if no day has the figure. A day without it gets no bar, which is not a bar of zero."""
    values = [value(day) for day in days]
    known = [each for each in values if each is not None]
    if not known:
        return None
    chart = Chart(0, len(days), 1.1 * max(known) or 1, height=75)
    return {
        "title": title,
        "chart": chart,
        "bars": list(zip(values, (day.valid for day in days), strict=True)),
    }


def _doubts(days: Sequence[Day]) -> dict[str, list[date]]:
    doubts: dict[str, list[date]] = {}
    for day in days:
        for remark in day.remarks:
            doubts.setdefault(remark, []).append(day.date)
    return doubts
