"""The row for each repetition, and the result of a trial."""

from collections.abc import Sequence

from rich.text import Text

from livests.assessments import figures
from livests.assessments.trial import Cycle, Result
from livests.ui.widgets.plain import Plain, plain

_FIRST_ROWS = 5


class Repetitions(Plain):
    def list_steps(self, steps: Sequence[tuple[str, str]]) -> None:
        """Scrolled so that the current step and the next stay in view."""
        self.entitle("Steps")
        room = max(self.content_size.height, 1)
        reached = max((index for index, (_, text) in enumerate(steps) if text), default=0)
        first = max(min(reached + 2, len(steps)) - room, 0)
        self.show("\n".join(f" {label:<15}{text}" for label, text in steps[first : first + room]))

    def list_cycles(self, cycles: Sequence[Cycle], start_s: float) -> None:
        """The latest, if not all fit."""
        self.entitle("Repetitions, in seconds")
        lines = [_row(number, cycle, start_s) for number, cycle in enumerate(cycles, start=1)]
        room = max(self.content_size.height - 1, 1)
        self.show(
            Text(" #  up at   rise  lower", "bold")
            + plain("".join(f"\n{line}" for line in lines[-room:]), "not bold")
        )


def _row(number: int, cycle: Cycle, start_s: float) -> str:
    rise, sit = cycle.rise, cycle.sit
    lower = f"{sit.end_s - sit.start_s:6.2f}" if sit else f"{'-':>6}"
    flag = " gap" if {"gap", "nan"} & {*rise.flags, *(sit.flags if sit else ())} else ""
    return f"{number:2} {rise.end_s - start_s:6.2f} {rise.end_s - rise.start_s:6.2f} {lower}{flag}"


class Outcome(Plain):
    """The current trial's result; until it has one, a line for each earlier trial."""

    def show_result(self, result: Result, context: Sequence[str] = ()) -> None:
        """Problems come first and the context last, since a small screen cuts from the bottom."""
        self.entitle(f"Trial {result.trial}: {'✔' if result.valid else '✘'} {figures.verdict(result)}")
        self.set_classes("valid" if result.valid else "invalid")
        remarks, rows = figures.remarks(result), figures.rows(result)
        urgent = len(result.problems) + bool(result.figures.get("override"))
        lines = [plain(remark, "bold") for remark in remarks[:urgent]]
        lines += map(_figure, rows[:_FIRST_ROWS])
        lines += map(plain, remarks[urgent:])
        lines += [*map(_figure, rows[_FIRST_ROWS:]), *map(plain, context)]
        self.show(Text("\n").join(lines))

    def show_earlier(self, results: Sequence[Result]) -> None:
        self.entitle("Earlier trials")
        self.set_classes("")
        lines = [
            f"{result.trial:2}  {figures.headline(result)}  {figures.verdict(result)}" for result in results
        ]
        self.show("\n".join(lines[-max(self.content_size.height, 1) :]) or "None yet.")


def _figure(row: figures.Row) -> Text:
    return plain(f"{row.label:<21}") + plain(row.value, "bold")
