"""How the commands print."""

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from livests.wording import printable

if TYPE_CHECKING:
    from livests.recording.text import Progress


def say(line: str) -> None:
    """A line of the command's result, on standard output."""
    encoding = sys.stdout.encoding or "ascii"
    click.echo(printable(line).encode(encoding, "replace").decode(encoding))


def say_json(fields: Mapping[str, object]) -> None:
    click.echo(json.dumps(fields, allow_nan=False))


def inform(line: str) -> None:
    """A remark, on standard error so that it never mixes with JSON."""
    click.echo(_erase() + printable(line), err=True)


def complain(line: str) -> None:
    inform(f"livests: {line}")


@contextmanager
def progress_line(label: str) -> Iterator["Progress"]:
    """Show how far a long file has been read: in place on a terminal, by tenths in a log."""
    calls = shown = 0

    def show(share: float) -> None:
        nonlocal calls, shown
        calls += 1
        percent = int(share * 100)
        if sys.stderr.isatty() and calls > 3:
            click.echo(f"{_erase()}{printable(label)}: {percent} %\r", err=True, nl=False)
        elif calls > 30 and percent // 10 > shown:
            shown = percent // 10
            inform(f"{label}: {percent} %")

    try:
        yield show
    finally:
        click.echo(_erase(), err=True, nl=False)


def _erase() -> str:
    return "\x1b[K" if sys.stderr.isatty() else ""
