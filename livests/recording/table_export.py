"""Write the plain table."""

import gzip
import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from firmware_protocols.types import G_MS2
from livests.recording.files import create_new, unwritable
from livests.samples import Samples

COLUMNS = ("time_s", "acc_x_g", "acc_y_g", "acc_z_g", "gyr_x_dps", "gyr_y_dps", "gyr_z_dps")


def write_table(path: Path, blocks: Iterable[Samples]) -> int:
    """Write a new file, gzipped if its name ends in .gz. Returns the number of samples."""
    create_new(path)
    try:
        with gzip.open(path, "wb") if path.suffix == ".gz" else path.open("wb") as file:
            return _write_rows(file, blocks)
    except BaseException as error:
        path.unlink()  # half a table would pass for a whole one
        if isinstance(error, OSError):
            raise unwritable(path, error) from None
        raise


def _write_rows(file: io.BufferedIOBase, blocks: Iterable[Samples]) -> int:
    count, width = 0, 0
    for block in blocks:
        if not width:
            width = 4 if block.gyr_dps is None else 7
            file.write(",".join(COLUMNS[:width]).encode() + b"\n")
        rows = np.column_stack([block.time_s, block.acc_ms2 / G_MS2, block.gyr_or_nan()])[:, :width]
        # Finer than any supported sensor resolves: 0.06 mg and 0.004 deg/s.
        line = ",".join(["%.6f"] * 4 + ["%.4f"] * (width - 4)) + "\n"
        file.write(((line * len(rows)) % tuple(rows.ravel().tolist())).encode())
        count += len(rows)
    return count
