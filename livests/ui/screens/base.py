"""What the screens share."""

from typing import TYPE_CHECKING, TypeVar, cast

from textual import events
from textual.screen import Screen

if TYPE_CHECKING:
    from livests.ui.app import SessionApp

T = TypeVar("T")


class RemoteScreen(Screen[T]):
    """A screen that is worked by actions, whichever keys they are mapped to."""

    @property
    def host(self) -> "SessionApp":
        return cast("SessionApp", self.app)

    def on_key(self, event: events.Key) -> None:
        action = self.host.settings.action_of(event.key, event.character)
        if action and self.takes(event.key):
            event.stop()
            event.prevent_default()
            if self.host.guard.is_held:
                return
            if action == "quit":
                self.host.ask_to_quit()
            else:
                self.act(action)

    def takes(self, key: str) -> bool:
        """False for keys that a field on this screen needs for itself."""
        return True

    def act(self, action: str) -> None:
        raise NotImplementedError

    def tick(self) -> None:
        """Bring the screen up to date."""


EDITING_KEYS = frozenset({"left", "right", "backspace", "delete", "home", "end", "tab", "shift+tab", "enter"})
