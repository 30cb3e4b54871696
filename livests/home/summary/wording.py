"""Days and periods in words, for the command line, the board and reports."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Final

from livests.assessments.figures import Figure
from livests.home.summary.days import Day, Spread
from livests.home.summary.period import Period

if TYPE_CHECKING:
    from livests.home.summary.reading import Summary

FIGURES: Final = {
    "rises_per_day": Figure(
        "Rises a day", "", "Rises per observed hour, summed over the hours of the clock.", 1
    ),
    "mean_velocity_dps": Figure("Mean velocity", "°/s", "The mean of the daily median thigh velocity.", 1),
    "max_velocity_dps": Figure("Maximal velocity", "°/s", "The median of the ten fastest rises.", 1),
    "capacity_dps": Figure("Clinic capacity", "°/s", "The median thigh velocity in a five-rise test.", 1),
    "reserve_dps": Figure("Reserve", "°/s", "Clinic capacity less the maximal velocity at home.", 1),
    "duration_s": Figure("Rise duration", "s", "The median length of a daytime rise."),
    "max_acceleration_ms2": Figure("Peak acceleration", "m/s²", "The median peak, with gravity."),
    "min_acceleration_ms2": Figure("Least acceleration", "m/s²", "The median trough, with gravity."),
    "sparc": Figure("Smoothness", "", "The median spectral arc length. Nearer zero is smoother."),
    "mad_g": Figure("Movement (MAD)", "g", "The mean amplitude deviation while worn.", 3),
    "moderate_min_per_day": Figure("Moderate activity", "min/day", "Time with a MAD above 0.24 g.", 0),
}

DAY_COLUMNS: Final = ("Day", "Seen h", "Rises", "Median (CV)", "Lie h", "Sit h", "Stand h", "Walk min")
DAY_LEGEND: Final = (
    "Seen: hours in which a rise would have shown. Median: thigh velocity or lumbar duration, with its "
    "variation. -: not measured. *: not a valid day, so the counts are partial."
)


def duration(length_s: float) -> str:
    length_s = max(length_s, 0.0)
    if length_s < 60:
        return f"{length_s:.0f} s"
    if length_s < 3600:
        return f"{length_s // 60:.0f} min"
    return f"{length_s / 3600:.1f} h" if length_s < 48 * 3600 else f"{length_s // 86400:.0f} days"


def day_cells(day: Day) -> tuple[str, ...]:
    """One for each of `DAY_COLUMNS`."""

    def spent(activity: str, unit_s: float, decimals: int) -> str:
        total_s = day.activity[activity].total_s if activity in day.activity else 0.0
        return f"{total_s / unit_s:.{decimals}f}" if day.rises is not None else "-"

    median = "-"
    if day.velocity_dps:
        median = f"{day.velocity_dps.median:.0f} °/s{_variation(day.velocity_dps)}"
    elif lumbar := day.features.get("duration_s"):
        median = f"{lumbar.median:.2f} s{_variation(lumbar)}"
    return (
        f"{day.date:%a %m-%d}{' ' if day.valid else '*'}",
        f"{day.observed_s / 3600:.1f}",
        "-" if day.rises is None else str(day.rises),
        median,
        *(spent(activity, 3600, 1) for activity in ("lying", "sitting", "standing")),
        spent("walking", 60, 0),
    )


def day_table(days: Sequence[Day]) -> list[str]:
    """A heading and a line for each day, within 76 columns."""
    widths = [10, 6, 5, 15, 5, 5, 7, 8]
    rows = [DAY_COLUMNS, *map(day_cells, days)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]


def person_line(summary: "Summary") -> str:
    home, person = summary.home, summary.home.person
    parts = (
        home.gateway,
        person.sex,
        person.birth_year and f"born {person.birth_year}",
        home.status and home.status.placement,
        summary.zone,
        home.status and home.status.simulated and "SIMULATED",
    )
    return " · ".join(part for part in parts if isinstance(part, str))


def period_lines(period: Period) -> Iterator[str]:
    norms = period.norms.figures if period.norms else {}
    for name, figure in FIGURES.items():
        if (value := period.figure(name)) is not None:
            shown = figure.text(value) + (
                _variation(period.features[name]) if name in period.features else ""
            )
            norm, digits = norms.get(name), figure.decimals
            beside = f"norm {norm.mean:.{digits}f} ± {norm.sd:.{digits}f}" if norm else ""
            yield f"{figure.label:<20}{shown:<20}{beside}".rstrip()
    for activity, time in period.activity.items():
        periods = f"{time.periods:.1f} periods of {duration(time.mean_period_s)}"
        label, spent = activity.replace("_", " ").capitalize(), f"{duration(time.total_s)} a day"
        yield f"{label:<20}{spent:<20}{periods}, {time.intensity_g:.3f} g"
    if period.reserve_dps is not None and period.capacity_date:
        yield f"The clinic test was on {period.capacity_date}."
    if period.norms:
        yield f"Norms: mean ± SD of {period.norms.group} ({period.norms.source})."
    yield from period.remarks


def _variation(values: Spread) -> str:
    return "" if values.variation is None else f" ({100 * values.variation:.0f} %)"
