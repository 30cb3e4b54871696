"""A participant's earlier visits, from the results stored in a folder of recordings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from livests.assessments.change import best, change
from livests.assessments.figures import headline
from livests.assessments.trial import Result
from livests.entries import Setup
from livests.errors import InputError
from livests.recording.reader import Recording


@dataclass(frozen=True)
class PastVisit:
    path: Path
    started: datetime
    setup: Setup
    results: tuple[Result, ...]

    @property
    def best(self) -> Result | None:
        return best(self.results)

    @property
    def outcome(self) -> str:
        return headline(self.best) if self.best else "no valid result" if self.results else "no result"

    @property
    def summary(self) -> str:
        who, what = self.setup.participant or "anonymous", self.setup.assessment or "no test"
        simulated = " (simulated)" if self.setup.simulated else ""
        return f"{self.started:%Y-%m-%d %H:%M}  {who:<12} {what:<12} {self.outcome}{simulated}"


@dataclass(frozen=True)
class Change:
    since: PastVisit
    text: str


def visits_in(paths: Iterable[Path], note: Callable[[str], None] | None = None) -> list[PastVisit]:
    """Of recordings and folders of them, oldest first. One that cannot be read is noted and passed over."""
    visits = []
    for path in _recordings(paths):
        try:
            with Recording(path) as recording:
                results = tuple(map(Result.from_dict, recording.results()))
                visits.append(PastVisit(path, recording.started, recording.setup, results))
        except InputError as error:
            if note:
                note(str(error))
    return sorted(visits, key=lambda visit: visit.started)


def same_person(one: str, other: str) -> bool:
    return one.strip().casefold() == other.strip().casefold() != ""


def earlier(visits: Iterable[PastVisit], setup: Setup, started: datetime) -> list[PastVisit]:
    """The same participant's visits for the same test. Simulated and real ones never mix."""
    return [
        visit
        for visit in visits
        if same_person(visit.setup.participant, setup.participant)
        and (visit.setup.assessment, visit.setup.simulated) == (setup.assessment, setup.simulated)
        and visit.started < started
        and visit.best
    ]


def changes(before: Iterable[PastVisit], result: Result) -> list[Change]:
    """Against the best trial of each earlier visit, latest first."""
    return [Change(visit, change(visit.best, result)) for visit in reversed(list(before)) if visit.best]


def _recordings(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        yield from sorted(path.glob("*.livests")) if path.is_dir() else [path]
