"""Fuzz the decoders, and the sample clock behind them, guided by coverage. Needs `pip install atheris`.

Run from the repository: python -m benchmarks.link_fuzz -max_total_time=300
"""

import asyncio
import struct
import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import atheris  # type: ignore[import-untyped]
import numpy as np

with atheris.instrument_imports(include=["firmware_protocols", "livests"]):
    from firmware_protocols.registry import FAMILIES
    from livests.acquisition.stream import SensorStream

from benchmarks.link_rig import Rig
from firmware_protocols.types import StreamInfo
from livests.entries import LinkChange, Packet
from livests.samples import Samples

_HEADER = struct.Struct("BBB")  # of each packet in an input: characteristic, wait, length
_WAIT_STEP_S = 0.01


@dataclass(frozen=True)
class Target:
    info: StreamInfo
    characteristics: list[str]
    packets: list[Packet]


async def _target(family: str) -> Target:
    async with Rig(family) as rig:
        await rig.clock.advance(1)
    assert rig.health.info is not None
    uuids = [uuid for service in rig.sensor.services.values() for uuid in service]
    return Target(
        rig.health.info, uuids, [e for e in rig.entries if isinstance(e, Packet) and e.via != "write"]
    )


def _packets(data: bytes, target: Target) -> Iterator[Packet]:
    at_s = 0.0
    while len(data) >= _HEADER.size:
        which, wait, length = _HEADER.unpack_from(data)
        at_s += wait * _WAIT_STEP_S
        body, data = data[_HEADER.size :][:length], data[_HEADER.size + length :]
        yield Packet(at_s, 0, target.characteristics[which % len(target.characteristics)], body)


def _try(targets: list[Target], data: bytes) -> None:
    """The first byte picks the family. Nothing may be raised, and what comes out must suit a detector."""
    target, stream = targets[sum(data[:1]) % len(targets)], SensorStream()
    stream.feed(LinkChange(0.0, 0, "streaming", stream=target.info))
    items = [item for packet in _packets(data[1:], target) for item in stream.feed(packet)] + stream.flush()
    blocks = [item for item in items if isinstance(item, Samples)]
    assert all(np.isfinite(block.acc_ms2).all() and np.isfinite(block.time_s).all() for block in blocks)
    assert (np.diff(np.concatenate([[-np.inf], *(block.time_s for block in blocks)])) > 0).all()


def _write_seeds(targets: list[Target], folder: Path) -> None:
    for number, target in enumerate(targets):
        for first in range(0, min(len(target.packets), 40), 4):
            parts = [
                _HEADER.pack(target.characteristics.index(packet.characteristic), 4, len(packet.data))
                + packet.data
                for packet in target.packets[first : first + 4]
            ]
            (folder / f"{number}-{first}").write_bytes(bytes([number]) + b"".join(parts))


def main() -> None:
    targets = [asyncio.run(_target(family)) for family in FAMILIES]
    warnings.simplefilter("error")
    corpus = Path(tempfile.mkdtemp(prefix="livests-fuzz-"))  # libFuzzer exits without returning here
    _write_seeds(targets, corpus)
    arguments = [*sys.argv, "-timeout=10", "-max_len=1500", f"-artifact_prefix={corpus}/", str(corpus)]
    atheris.Setup(arguments, lambda data: _try(targets, data))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
