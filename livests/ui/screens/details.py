"""Step 2: who is tested, and where the sensor is worn."""

from dataclasses import replace

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Input

from livests.details import QUANTITIES, parse_sex
from livests.detection import Placement
from livests.errors import InputError
from livests.ui.intake import Intake
from livests.ui.keys import hint
from livests.ui.screens.base import EDITING_KEYS, RemoteScreen
from livests.ui.widgets.plain import Plain, field

_WEARING: dict[Placement, str] = {
    "lumbar": "Lower back: on the spine at belt height",
    "thigh": "Thigh: on the front, halfway to the knee",
}
_OPTIONAL = {
    "age_years": "Age",
    "sex": "Sex f/m",
    "height_m": "Height m",
    "mass_kg": "Mass kg",
    "seat_height_m": "Seat m",
}


class DetailsScreen(RemoteScreen[Intake]):
    BINDINGS = [("up,down", "switch")]  # noqa: RUF012
    AUTO_FOCUS = "#participant"

    def __init__(self, intake: Intake, problem: str = "") -> None:
        super().__init__()
        self._intake = intake
        self._placements = intake.placements or ("lumbar",)
        self._choice, self._problem = Plain(id="placement"), Plain(problem, classes="problem")

    def compose(self) -> ComposeResult:
        settings = self.host.settings
        yield Plain("Step 2 of 3 · Participant and placement", id="heading")
        with VerticalScroll(classes="form", can_focus=False):
            yield field(
                "participant", "Participant (a code, rather than a name)", self._intake.participant, 64
            )
            yield Plain("Optional, for norms and power. Tab moves on.", classes="advice")
            with Horizontal(classes="fields"):
                for name, label in _OPTIONAL.items():
                    yield field(name, label, self._intake.details.get(name), 8)
            yield Plain(f"Where is {self._intake.sensors[0].name} worn?", classes="label")
            yield self._choice
            yield Plain("Any way round will do, but strap it tightly.", classes="advice")
            yield self._problem
        yield Plain(
            f"{hint(settings, 'advance')} continue  ↑ ↓ {hint(settings, 'undo')} placement  Ctrl+Q quit",
            id="keys",
        )

    def on_mount(self) -> None:
        self._show_choice()

    def takes(self, key: str) -> bool:
        return key == "enter" or key not in EDITING_KEYS

    def act(self, action: str) -> None:
        if action == "advance":
            self.on_input_submitted()
        elif action == "undo":
            self.action_switch()

    def on_input_submitted(self) -> None:
        participant = self.query_one("#participant", Input).value.strip()
        details = {name: value for name, value in self._intake.details.items() if name not in _OPTIONAL}
        for name in _OPTIONAL:
            entry = self.query_one(f"#{name}", Input)
            try:
                if entry.value.strip():
                    details[name] = (parse_sex if name == "sex" else QUANTITIES[name].parse)(entry.value)
            except InputError as error:
                self._problem.show(f"✘ {error}")
                entry.focus()
                return
        self.dismiss(
            replace(self._intake, participant=participant, placements=self._placements, details=details)
        )

    def action_switch(self) -> None:
        self._placements = tuple("thigh" if where == "lumbar" else "lumbar" for where in self._placements)
        self._show_choice()

    def _show_choice(self) -> None:
        self._choice.show(
            "\n".join(
                f"({'●' if where == self._placements[0] else ' '}) {text}" for where, text in _WEARING.items()
            )
        )
