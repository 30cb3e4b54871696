"""Creating files without ever overwriting one."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from livests.errors import InputError


def check_new(path: Path) -> None:
    """Refuse early a path that `create_new` would refuse later."""
    _refuse_existing(path)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=path.parent) as probe:
            probe.write(bytes(4096))
            probe.flush()
    except OSError as error:
        raise unwritable(path, error) from None


def create_new(path: Path) -> None:
    """Create an empty file that only its owner can read: it will hold health data."""
    check_new(path)
    try:
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
    except OSError as error:
        _refuse_existing(path)
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    remedy = "Free some space" if error.errno == errno.ENOSPC else "Choose another place with --out"
    cause = "part of its path is a file" if isinstance(error, FileExistsError) else error.strerror
    return InputError(f"{path} cannot be written: {cause}. {remedy}.")


def _refuse_existing(path: Path) -> None:
    # A log left by a crash holds the last moments of a recording that was moved away.
    for taken in (path, Path(f"{path}-wal")):
        if os.path.lexists(taken):
            raise InputError(f"{taken} exists already, and livests overwrites nothing. Choose another name.")


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A new file that is removed again on failure: half an export would pass for a whole one."""
    create_new(path)
    try:
        with path.open("wb") as file:
            yield file
    except BaseException as error:
        path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise unwritable(path, error) from None
        raise


def write_text(path: Path, text: str) -> None:
    with writing(path) as file:
        file.write(text.encode(errors="replace"))
