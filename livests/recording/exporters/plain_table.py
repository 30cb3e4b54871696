"""Write the plain table of samples."""

import gzip
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from firmware_protocols.types import G_MS2, Floats
from livests.recording.files import writing
from livests.recording.importers.columns import COLUMNS
from livests.samples import Samples


def write_table(path: Path, blocks: Iterable[Samples]) -> int:
    """Write a new file, gzipped if its name ends in .gz. Returns the number of samples."""
    with writing(path) as file:
        if path.suffix != ".gz":
            return _write_rows(file.write, blocks)
        with gzip.GzipFile(fileobj=file, mode="wb", mtime=0) as zipped:
            return _write_rows(zipped.write, blocks)


def formatted(rows: Floats, separator: str) -> str:
    """Six decimals are finer than any supported sensor resolves."""
    line = separator.join(["%.6f"] * rows.shape[1]) + "\n"
    return (line * len(rows)) % tuple(rows.ravel().tolist())


def _write_rows(write: Callable[[bytes], object], blocks: Iterable[Samples]) -> int:
    count, width = 0, 0
    for block in blocks:
        if not width:
            width = 4 if block.gyr_dps is None else 7
            write(",".join(COLUMNS[:width]).encode() + b"\n")
        rows = np.column_stack([block.time_s, block.acc_ms2 / G_MS2, block.gyr_or_nan()])
        write(formatted(rows[:, :width], ",").encode())
        count += len(block)
    return count
