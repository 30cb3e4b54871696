"""Text that is never read as markup."""

from rich.text import Text
from textual.widgets import Input, Static

from livests.wording import printable


def plain(text: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, text.split("\n"))), style)


def field(name: str, label: str, value: object = None, max_length: int = 500) -> Input:
    entry = Input("" if value is None else printable(str(value)), id=name, max_length=max_length)
    entry.border_title = label
    return entry


class Plain(Static):
    def __init__(self, text: str = "", *, id: str | None = None, classes: str | None = None) -> None:
        self.text = plain(text)
        super().__init__(self.text, id=id, classes=classes, markup=False)

    def show(self, text: str | Text) -> None:
        text = plain(text) if isinstance(text, str) else text
        if text != self.text:
            # Laying the whole screen out again is the costly part of a redraw.
            resized = bool(self.styles.height and self.styles.height.is_auto)
            self.text = text
            self.update(text, layout=resized)

    def entitle(self, title: str) -> None:
        if title != getattr(self, "title", None):
            self.title, self.border_title = title, plain(title)
