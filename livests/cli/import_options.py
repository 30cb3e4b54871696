"""The options of commands that read other programs' files."""

import functools
from collections.abc import Callable
from typing import Any


def import_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass them to the command as one argument, `hints`."""

    @functools.wraps(function)
    def with_hints(**arguments: Any) -> None:
        from livests.recording.importers import Hints

        function(hints=Hints(), **arguments)

    return with_hints
