"""Step 1: pick the sensor."""

from textual.app import ComposeResult
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from livests.acquisition.radio import NO_SENSOR_ADVICE, Found, Radio
from livests.errors import LivestsError
from livests.ui.keys import hint
from livests.ui.screens.base import RemoteScreen
from livests.ui.widgets.plain import Plain, plain

_FIRST_SCAN_S, _SCAN_S = 1.0, 4.0  # BlueZ dislikes being restarted often


class PickScreen(RemoteScreen[Found]):
    def __init__(self, radio: Radio) -> None:
        super().__init__()
        self._radio = radio
        self._found: list[Found] = []
        self._options, self._advice = OptionList(), Plain("Looking for sensors ...", classes="advice")

    def compose(self) -> ComposeResult:
        settings = self.host.settings
        yield Plain("Step 1 of 3 · Pick the sensor", id="heading")
        yield self._options
        yield self._advice
        choose, move, leave = (hint(settings, action) for action in ("advance", "undo", "quit"))
        yield Plain(f"{choose} choose  ↑ ↓ {move} move  {leave} quit", id="keys")

    def on_mount(self) -> None:
        self.run_worker(self._keep_scanning())

    def act(self, action: str) -> None:
        if action == "advance":
            self._options.action_select()
        elif action == "undo":
            self._options.action_cursor_up()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self.dismiss(self._found[event.option_index])

    async def _keep_scanning(self) -> None:
        try:
            self._add(await self._radio.scan(_FIRST_SCAN_S))
            while True:
                self._add(await self._radio.scan(_SCAN_S))
        except LivestsError as error:
            self.host.fail(error)

    def _add(self, heard: list[Found]) -> None:
        """New sensors go to the end, so that the list never moves under the cursor."""
        for found in heard:
            if all(found.address != known.address for known in self._found):
                self._found.append(found)
                self._options.add_option(
                    Option(plain(f"{found.name:<26} {found.address}  {found.rssi_dbm} dBm"))
                )
        if self._found and self._options.highlighted is None:
            self._options.highlighted = 0
        self._advice.show("Still looking for more." if self._found else f"No sensor yet. {NO_SENSOR_ADVICE}")
