"""Read a text file in blocks of whole lines, whatever its compression, encoding and line ends."""

import codecs
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from livests.errors import InputError

BLOCK_BYTES = 1 << 20
MAX_LINE_BYTES = 1 << 16

Progress = Callable[[float], None]
"""Is told which share of the file has been read."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file that must exist and hold something."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        with path.open("rb") as file:
            start = file.read(count)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
    if not start:
        raise InputError(f"{path} is empty. Record or export it again.")
    return start


def line_blocks(path: Path, progress: Progress | None = None) -> Iterator[bytes]:
    """Blocks in an ASCII-compatible encoding, each ending in a line feed unless it is the last."""
    rest = b""
    for chunk in _recoded(_chunks(path, progress)):
        data = rest + chunk
        # A carriage return at the very end may be the first half of a line end.
        data, held = (data[:-1], b"\r") if data.endswith(b"\r") else (data, b"")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        cut = data.rfind(b"\n") + 1
        rest = data[cut:] + held
        if len(rest) > MAX_LINE_BYTES:
            raise InputError(
                f"{path} has a line of over {MAX_LINE_BYTES} bytes, so it is no table of samples. "
                "Export it as CSV with one sample a line."
            )
        if cut:
            yield data[:cut]
    if rest:
        yield rest.replace(b"\r", b"\n")


def _chunks(path: Path, progress: Progress | None) -> Iterator[bytes]:
    zipped = first_bytes(path, 2) == b"\x1f\x8b"
    try:
        with path.open("rb") as raw:
            size = max(path.stat().st_size, 1)
            file: io.BufferedIOBase = gzip.GzipFile(fileobj=raw) if zipped else raw
            while chunk := file.read(BLOCK_BYTES):
                yield chunk
                if progress:
                    progress(raw.tell() / size)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is a damaged or incomplete gzip file. Copy it again.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the disk that it is on.") from None


def _recoded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(chunks, b"")
    encoding = _wide_encoding(first)
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from chunks
        return
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    yield decoder.decode(first).encode()
    for chunk in chunks:
        yield decoder.decode(chunk).encode()


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:40:2], start[1:40:2]
    if any(even) != any(odd) and len(start) >= 40:
        return "utf-16-le" if any(even) else "utf-16-be"
    return None
