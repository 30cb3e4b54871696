"""Read a text file in blocks of whole lines, whatever its compression, encoding and line ends."""

import codecs
import gzip
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from livests.errors import InputError

BLOCK_BYTES = 1 << 20
MAX_LINE_BYTES = 1 << 16
# A week at 100 Hz is 6 GB in the wordiest layout. Samples pack 3 to 10 times; a zip bomb packs 1000 times.
MAX_UNPACKED_BYTES = 16 << 30
MAX_PACKING = 200
_ALWAYS_UNPACKED_BYTES = 32 << 20
_ENCRYPTED = 1

Progress = Callable[[float], None]
"""Is told which share of the file has been read."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    """A file, or one member of a zip archive."""

    path: Path
    member: str | None = None

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name if self.member else self.path.name

    def beside(self, name: str) -> "Source":
        if self.member:
            return Source(self.path, str(PurePosixPath(self.member).with_name(name)))
        return Source(self.path.with_name(name))


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file that must exist and hold something. Nothing, for a folder."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            return b""
        if not stat.S_ISREG(mode):  # a pipe would lose what is read here
            raise InputError(f"{path} is a pipe or a device. Save it as a file first.")
        with path.open("rb") as file:
            start = file.read(count)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
    if not start:
        raise InputError(f"{path} is empty. Record or export it again.")
    return start


def line_blocks(
    path: Path | Source, progress: Progress | None = None, block_bytes: int | None = None
) -> Iterator[bytes]:
    """Blocks in an ASCII-compatible encoding, each ending in a line feed unless it is the last."""
    rest = b""
    for chunk in text_chunks(path if isinstance(path, Source) else Source(path), progress, block_bytes):
        data = rest + chunk
        # A carriage return at the very end may be the first half of a line end.
        data, held = (data[:-1], b"\r") if data.endswith(b"\r") else (data, b"")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        cut = data.rfind(b"\n") + 1
        # A device that loses power leaves the rest of its file as zero bytes.
        rest = data[cut:].rstrip(b"\x00") + held
        if _has_long_line(data, cut + len(rest) - len(held)):
            raise InputError(
                f"{path} has a line of over {MAX_LINE_BYTES} bytes, which is too long. "
                "Export it as text with one sample or setting a line."
            )
        if cut:
            yield data[:cut]
    if rest:
        yield rest.replace(b"\r", b"\n")


def _has_long_line(data: bytes, end: int) -> bool:
    start = 0
    while end - start > MAX_LINE_BYTES:
        start = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1) + 1
        if not start:
            return True
    return False


def text_chunks(
    source: Source, progress: Progress | None = None, block_bytes: int | None = None
) -> Iterator[bytes]:
    """The unpacked content in an ASCII-compatible encoding, cut anywhere."""
    return _recoded(_chunks(source, progress, block_bytes or BLOCK_BYTES))


def _chunks(source: Source, progress: Progress | None, block_bytes: int) -> Iterator[bytes]:
    if not first_bytes(source.path, 1):
        raise InputError(f"{source} is a folder. Name a file in it.")
    with unpacking(source), ExitStack() as stack:
        raw, size, packed_bytes = _open(source, stack)
        zipped = raw.read(2) == b"\x1f\x8b"
        raw.seek(0)
        file = gzip.GzipFile(fileobj=raw) if zipped else raw
        while chunk := file.read(block_bytes):
            if zipped:
                _check_unpacked(source, file.tell(), packed_bytes)
            yield chunk
            if progress:
                progress(raw.tell() / max(size, 1))


def _open(source: Source, stack: ExitStack) -> tuple[IO[bytes], int, int]:
    """The file, its length, and the room that it takes on the disk."""
    if source.member is None:
        size = source.path.stat().st_size
        return stack.enter_context(source.path.open("rb")), size, size
    archive = stack.enter_context(zipfile.ZipFile(source.path))
    info = archive.getinfo(source.member)
    if info.flag_bits & _ENCRYPTED:
        raise InputError(f"{source} is protected by a password. Unpack it, and name the unpacked file.")
    _check_unpacked(source, info.file_size, info.compress_size)
    return stack.enter_context(archive.open(info)), info.file_size, info.compress_size


class ArchiveError(InputError):
    """An archive is damaged or too large, so that nothing else in it should be tried."""


def _check_unpacked(source: Source, unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > min(MAX_UNPACKED_BYTES, max(_ALWAYS_UNPACKED_BYTES, MAX_PACKING * packed_bytes)):
        raise ArchiveError(
            f"{source} unpacks past the limit of {MAX_UNPACKED_BYTES >> 30} GB or {MAX_PACKING} times its "
            "packed size. If you trust it, unpack it and name the unpacked file."
        )


@contextmanager
def unpacking(source: Source) -> Iterator[None]:
    """Put the faults of a disk or an archive into words."""
    try:
        yield
    except (EOFError, UnicodeError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
        raise ArchiveError(f"{source} is a damaged or incomplete archive. Copy it again.") from None
    except NotImplementedError:
        raise ArchiveError(f"{source} is packed in an unusual way. Unpack it first.") from None
    except OSError as error:
        raise InputError(
            f"{source} cannot be read: {error.strerror or error}. Check its permissions and its disk."
        ) from None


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
