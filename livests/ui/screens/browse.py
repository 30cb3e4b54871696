"""Past recordings: a list of them, and one of them with its markers."""

import asyncio
from collections.abc import Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalGroup
from textual.screen import ModalScreen, Screen
from textual.widgets import Input, OptionList

from livests.assessments.trial import Mark, Result
from livests.entries import MarkerKind
from livests.errors import LivestsError
from livests.history import PastVisit, visits_in
from livests.review import Review
from livests.ui.pages import details_page
from livests.ui.screens.dialogs import Page
from livests.ui.widgets.plain import Plain, field, plain
from livests.ui.widgets.results import Outcome
from livests.ui.widgets.trace import SPAN_S, Trace


class BrowseScreen(Screen[None]):
    BINDINGS = [("q", "app.quit")]  # noqa: RUF012

    def __init__(self, visits: Sequence[PastVisit]) -> None:
        super().__init__()
        self._visits = list(reversed(visits))
        self._options, self._prompt = (
            OptionList(*(plain(visit.summary) for visit in self._visits)),
            Plain(id="prompt"),
        )

    def compose(self) -> ComposeResult:
        yield Plain("Past recordings, latest first", id="heading")
        yield self._options
        yield self._prompt
        yield Plain("↑ ↓ move  Enter open  q quit", id="keys")

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.run_worker(self._open(event.option_index), exclusive=True)

    async def _open(self, index: int) -> None:
        path = self._visits[index].path
        self._prompt.show(f"Working through {path.name} ...")
        try:
            review = await asyncio.to_thread(Review, path)
        except LivestsError as error:
            self._prompt.show(f"✘ {error}")
            return
        self._prompt.show("")
        await self.app.push_screen_wait(RecordingScreen(review))
        for visit in visits_in([path]):
            self._visits[index] = visit
            self._options.replace_option_prompt_at_index(index, plain(visit.summary))


class RecordingScreen(Screen[None]):
    BINDINGS = [  # noqa: RUF012
        Binding("left", "move(-0.1)", priority=True),
        Binding("right", "move(0.1)", priority=True),
        Binding("pageup", "move(-2)", priority=True),
        Binding("pagedown", "move(2)", priority=True),
        ("g", "add('go')"),
        ("m", "add('mark')"),
        ("s", "add('stop')"),
        ("n", "add('note')"),
        ("w", "withdraw"),
        ("d", "details"),
        ("escape,q", "dismiss"),
    ]

    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self._cursor_s = next((result.figures.get("start_s", 0.0) for result in review.results), 0.0)
        review.tilt.zero(self._cursor_s)
        self._trace, self._markers, self._outcome, self._prompt = (
            Trace(),
            OptionList(id="markers"),
            Outcome(),
            Plain(id="prompt"),
        )
        self._markers.border_title = "Markers (+ added later)"

    def compose(self) -> ComposeResult:
        review = self._review
        yield Plain(
            f"{review.started:%Y-%m-%d %H:%M} · {review.setup.participant} · {review.path.name}", id="heading"
        )
        yield self._trace
        yield self._prompt
        yield Horizontal(self._markers, self._outcome, id="tables")
        yield Plain(
            "← → PgUp PgDn move  add: g go m mark s stop n note  w withdraw  d details  Esc", id="keys"
        )

    def on_mount(self) -> None:
        self._list_markers()

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw)

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        self._cursor_s = self._review.marks[event.option_index].time_s
        self._draw()

    def action_move(self, step_s: float) -> None:
        self._cursor_s = min(max(self._cursor_s + step_s, 0.0), self._review.duration_s)
        self._draw()

    def action_add(self, kind: MarkerKind) -> None:
        question = "The note" if kind == "note" else f"Add {kind} at {self._cursor_s:.1f} s. Reason"
        self.app.push_screen(_Question(question), lambda text: self._amend(text, kind))

    def action_withdraw(self) -> None:
        if self._markers.highlighted is not None:
            mark = self._review.marks[self._markers.highlighted]
            question = f"Withdraw {mark.kind} at {mark.time_s:.1f} s. Reason"
            self.app.push_screen(_Question(question), lambda text: self._amend(text, mark))

    def action_details(self) -> None:
        if result := self._result():
            self.app.push_screen(_Reading(Page(details_page(result, self._review.setup))))

    def _amend(self, text: str | None, what: MarkerKind | Mark) -> None:
        if text is None:
            return
        try:
            if isinstance(what, Mark):
                self._review.withdraw(what.number, text)
            else:
                self._review.add(what, self._cursor_s, text)
        except LivestsError as error:
            self._draw(f"✘ {error}")
            return
        self._list_markers()
        self._draw("Saved. The original markers stay in the recording.")

    def _list_markers(self) -> None:
        rows = (
            f"{mark.time_s:7.2f} {'+' if mark.added else ' '}{mark.kind} {mark.text}"
            for mark in self._review.marks
        )
        self._markers.set_options(map(plain, rows))

    def _result(self) -> Result | None:
        """Of the trial that the cursor is in."""
        number = 1 + sum(mark.kind == "next" and mark.time_s <= self._cursor_s for mark in self._review.marks)
        return next((result for result in self._review.results if result.trial == number), None)

    def _draw(self, message: str = "") -> None:
        review, at_s = self._review, self._cursor_s
        placement = review.setup.sensors[0].placement
        self._trace.draw(
            review.tilt, placement, at_s + SPAN_S / 2, review.events[0], review.marks, cursor_s=at_s
        )
        self._prompt.show(f"Cursor ┃ at {at_s:.1f} of {review.duration_s:.1f} s. {message}")
        if result := self._result():
            self._outcome.show_result(result)
        else:
            self._outcome.show_earlier(review.results)


class _Question(ModalScreen[str]):
    BINDINGS = [("escape", "dismiss")]  # noqa: RUF012

    def __init__(self, question: str) -> None:
        super().__init__(classes="dialog")
        self._question = question

    def compose(self) -> ComposeResult:
        yield VerticalGroup(Plain("Enter saves, Esc goes back."), field("answer", self._question))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss(event.value.strip())


class _Reading(ModalScreen[None]):
    BINDINGS = [("escape,d,q", "dismiss")]  # noqa: RUF012

    def __init__(self, page: Page) -> None:
        super().__init__(classes="dialog")
        self._page = page

    def compose(self) -> ComposeResult:
        yield self._page
