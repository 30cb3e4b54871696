"""How a Verity Sense packs samples: a reference, then blocks of deltas, until the frame is full."""

import struct
from itertools import pairwise

Sample = tuple[int, int, int]

_ROOM_BYTES = 229 - 10 - 6  # a notification, less the header and the reference
_MOST_SAMPLES = 130  # what a sensor at rest gets into a frame
_RUN = 10  # captured frames change width at multiples of ten samples
_NARROWEST_BITS = 4  # the least in any captured frame; all their widths are even


class DeltaPacker:
    def __init__(self) -> None:
        self._samples: list[Sample] = []
        self._bits: list[int] = []  # needed for the step to each sample

    def add(self, samples: list[Sample]) -> None:
        for sample in samples:
            before = self._samples[-1] if self._samples else sample
            largest = max(d if d >= 0 else ~d for d in _delta(before, sample))
            self._samples.append(sample)
            self._bits.append(max(_NARROWEST_BITS, (largest.bit_length() + 2) // 2 * 2))

    def __len__(self) -> int:
        return len(self._samples)

    def take_full_frame(self) -> bytes | None:
        """The body of a frame, once no further sample would fit into it."""
        blocks = self._blocks()
        count = 1 + sum(size for _, size in blocks)
        if count >= len(self._samples) and count < _MOST_SAMPLES and _has_room(blocks):
            return None
        body, at = struct.pack("<3h", *self._samples[0]), 0
        for width, size in blocks:
            body += bytes([width, size]) + _packed(self._samples[at : at + size + 1], width)
            at += size
        del self._samples[:count], self._bits[:count]
        return body

    def _blocks(self) -> list[tuple[int, int]]:
        """The width and size of the blocks that fit. Runs of equal width share a block."""
        blocks: list[tuple[int, int]] = []
        bits = self._bits[1:_MOST_SAMPLES]
        for first in range(0, len(bits), _RUN):
            run = bits[first : first + _RUN]
            width = max(run)
            earlier = blocks.pop()[1] if blocks and blocks[-1][0] == width else 0
            room_bytes = _ROOM_BYTES - _used_bytes(blocks) - 2
            size = min(earlier + len(run), room_bytes * 8 // (3 * width))
            if size > 0:
                blocks.append((width, size))
            if size < earlier + len(run):
                break
        return blocks


def _delta(before: Sample, after: Sample) -> list[int]:
    return [b - a for a, b in zip(before, after, strict=True)]


def _size_bytes(width: int, size: int) -> int:
    return -(-3 * size * width // 8)


def _has_room(blocks: list[tuple[int, int]]) -> bool:
    """For one more sample like the last."""
    grown = [*blocks[:-1], *((width, size + 1) for width, size in blocks[-1:])]
    return _used_bytes(grown) <= _ROOM_BYTES


def _used_bytes(blocks: list[tuple[int, int]]) -> int:
    return sum(2 + _size_bytes(*block) for block in blocks)


def _packed(samples: list[Sample], width: int) -> bytes:
    deltas = [delta for pair in pairwise(samples) for delta in _delta(*pair)]
    stream = sum(delta % 2**width << place * width for place, delta in enumerate(deltas))
    size_bytes = _size_bytes(width, len(samples) - 1)
    spare = 2 ** (8 * size_bytes) - 2 ** (len(deltas) * width)  # real frames do not clear these bits
    return int(stream | spare).to_bytes(size_bytes, "little")
