"""Digits and words large enough to read from three metres."""

from functools import lru_cache

from livests.ui.widgets.plain import Plain

_GLYPHS = {
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "### ..# ### #.. ###",
    "3": "### ..# ### ..# ###",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###",
    "7": "### ..# ..# ..# ..#",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###",
    ".": ". . . . #",
    "-": "... ... ### ... ...",
    "?": "### ..# .## ... .#.",
    "A": ".#. #.# ### #.# #.#",
    "D": "##. #.# #.# #.# ##.",
    "E": "### #.. ##. #.. ###",
    "G": ".### #... #.## #..# .###",
    "I": "# # # # #",
    "L": "#.. #.. #.. #.. ###",
    "N": "#..# ##.# #.## #..# #..#",
    "O": ".#. #.# #.# #.# .#.",
    "R": "##. #.# ##. #.# #.#",
    "S": ".## #.. .#. ..# ##.",
    "T": "### .#. .#. .#. .#.",
    "W": "#...# #...# #.#.# #.#.# .#.#.",
}
_CELLS = {(False, False): " ", (True, False): "▀", (False, True): "▄", (True, True): "█"}


@lru_cache(maxsize=64)
def drawn(text: str, width: int, height: int) -> str:
    """The text as large as fits. A dot is `scale` columns wide and `scale` half rows high, so square."""
    if not text or not all(char in _GLYPHS for char in text):
        return text
    rows = [".".join(_GLYPHS[char].split()[row] for char in text) for row in range(5)]
    scale = min(width // len(rows[0]), 2 * height // 5)
    if scale < 1:
        return text
    dots = [[dot == "#" for dot in row for _ in range(scale)] for row in rows for _ in range(scale)]
    dots += [[False] * len(dots[0])] * (len(dots) % 2)
    return "\n".join(
        "".join(_CELLS[pair] for pair in zip(upper, lower, strict=True))
        for upper, lower in zip(dots[::2], dots[1::2], strict=True)
    )


class Big(Plain):
    value = ""

    def display_value(self, value: str, title: str) -> None:
        self.value = value
        self.entitle(title)
        self.show(drawn(value, *self.content_size))

    def on_resize(self) -> None:
        self.show(drawn(self.value, *self.content_size))
