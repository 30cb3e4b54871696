"""Change between two visits, judged against what is published as more than noise."""

from collections.abc import Iterable
from dataclasses import dataclass

from livests.assessments.trial import Result, hundredths


@dataclass(frozen=True)
class _Yardstick:
    figure: str
    unit: str
    better: int
    """+1 if more is better."""
    least: float
    what: str


_IMPORTANT = "minimal important difference"
_YARDSTICKS = {
    "5xsts": _Yardstick("time_s", "s", -1, 1.7, f"{_IMPORTANT} in COPD, Jones 2013"),
    "30s": _Yardstick("repetitions", "stands", 1, 2, f"{_IMPORTANT} in COPD, doi:10.4187/respcare.06694"),
    "1min": _Yardstick("repetitions", "stands", 1, 3, f"{_IMPORTANT} in COPD, PMC5079690"),
    "tug": _Yardstick("time_s", "s", -1, 1.55, "smallest detectable change in Parkinson's, van Lummel 2017"),
    "sppb": _Yardstick("total_points", "points", 1, 1, "substantial change, Perera 2006"),
}


def best(results: Iterable[Result]) -> Result | None:
    """A visit's best valid trial; its first, for a test with no single outcome."""

    def merit(result: Result) -> float:
        yardstick = _YARDSTICKS.get(result.assessment)
        return float(yardstick.better * result.figures[yardstick.figure]) if yardstick else 0.0

    return max((result for result in results if result.valid), key=merit, default=None)


def change(before: Result, now: Result) -> str:
    """Empty for a test with no single outcome."""
    yardstick = _YARDSTICKS.get(now.assessment)
    if yardstick is None or not (before.valid and now.valid) or before.assessment != now.assessment:
        return ""
    timed = yardstick.figure == "time_s"
    # A reaction time, or a sit-down, is enough to pass for change.
    conditions = {"repetitions": "count", "ending": "ending", "start": "start"} if timed else {}
    if differing := [
        word for name, word in conditions.items() if before.figures.get(name) != now.figures.get(name)
    ]:
        return f"not comparable: another {' and '.join(differing)}"
    difference = hundredths(
        hundredths(now.figures[yardstick.figure]) - hundredths(before.figures[yardstick.figure])
    )
    amount = f"{difference:+.{2 if timed else 0}f} {yardstick.unit}"
    if now.assessment == "5xsts" and now.figures["repetitions"] != 5:
        return f"{amount}; no yardstick is published for this count"
    verdict = (
        "no clear change"
        if abs(difference) < yardstick.least
        else "better"
        if difference * yardstick.better > 0
        else "WORSE"
    )
    return f"{amount}, {verdict} (yardstick {yardstick.least:g} {yardstick.unit}: {yardstick.what})"
