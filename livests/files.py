"""The public way to read samples from a file."""

import os
from collections.abc import Iterator
from pathlib import Path

from livests.detection.events import Placement
from livests.recording import samples
from livests.samples import Samples

__all__ = ["Samples", "read_samples"]


def read_samples(path: str | os.PathLike[str], placement: Placement | None = None) -> Iterator[Samples]:
    """Blocks of samples from a recording or any table that livests imports, timed from the first sample.

    `placement` chooses between the two sensors of a recording; by default the first is read.

    Raises:
        InputError: The file cannot be read. This may come after some blocks.
    """
    return samples.read_samples(Path(path), placement)
