"""A small causal convolutional network, run in fixed-point arithmetic.

Activations are whole numbers and weights are multiples of 1/256, both small enough that every sum is
exact in 32-bit floats. So the order in which a BLAS adds them, which varies with the size of a block,
cannot change the result. `training/` fits the weights.
"""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

Singles: TypeAlias = NDArray[np.float32]
Weights: TypeAlias = Mapping[str, Singles]

DILATIONS: Final = (1, 2, 4, 8, 16, 32, 3)
"""Each layer looks at its input now, and one and two of these many steps ago: 10.6 s in all."""
ACTIVATION_LIMIT: Final = 16
ACTIVATION_UNITS: Final = 64
WEIGHT_UNITS: Final = 256

# Rows of the output.
OUTCOME: Final = slice(0, 4)
"""Logits for what has just ended: nothing, a rise, a sit-down, a failed rise."""
MOTION: Final = slice(4, 7)
"""Logits for what is under way: nothing, rising, lowering."""
AGES: Final = slice(7, 10)
"""Square roots of the seconds since the trunk began to bend, the height to change, and it ceased to."""
OUTPUT_COUNT: Final = 10
AGE_OFFSET_S: Final = 0.5
"""Added to each age before the root is taken, since an end may lie a little ahead."""

_LIMIT: Final = np.float32(ACTIVATION_LIMIT * ACTIVATION_UNITS)
# Long blocks go through in pieces that stay in the processor's cache.
_PIECE_STEPS: Final = 960
# OpenBLAS shares wider products among threads, which made a day take 50 times as long on a busy machine.
_STRIP_STEPS: Final = 64


def load_weights(stored: Mapping[str, NDArray[np.int16]]) -> Weights:
    """Weights from their stored form: one matrix a layer, in 1/256ths, whose last column is the bias."""
    return {name: (matrix / WEIGHT_UNITS).astype(np.float32) for name, matrix in stored.items()}


@cache
def packaged_weights() -> Weights:
    """The weights that ship with the program."""
    with files(__package__).joinpath("weights.npz").open("rb") as file, np.load(file) as stored:
        return load_weights(stored)


class Network:
    """Runs the network along a stream, remembering what each layer still needs."""

    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._width = len(weights["input"])
        self._pasts = [np.zeros((self._width, 2 * dilation), np.float32) for dilation in DILATIONS]

    def push(self, features: Singles) -> Singles:
        """The outputs, (OUTPUT_COUNT, n), for the next n columns of features."""
        pieces = range(0, features.shape[1], _PIECE_STEPS)
        return np.concatenate([self._run(features[:, at : at + _PIECE_STEPS]) for at in pieces], axis=1)

    def _run(self, features: Singles) -> Singles:
        width, count = self._width, features.shape[1]
        inputs, taps, hidden = (_with_bias_row(rows, count) for rows in (len(features), 3 * width, width))
        _round(np.multiply(features, ACTIVATION_UNITS, out=inputs[:-1]), -_LIMIT)
        state = taps[:width]
        _round(_multiply(self._weights["input"], inputs, state), -_LIMIT)
        for layer, dilation in enumerate(DILATIONS):
            history = np.concatenate([self._pasts[layer], state], axis=1)
            self._pasts[layer] = history[:, count:]
            taps[width : 2 * width] = history[:, dilation : dilation + count]
            taps[2 * width : -1] = history[:, :count]
            _round(_multiply(self._weights[f"filter{layer}"], taps, hidden[:-1]), np.float32(0))
            state += _multiply(self._weights[f"mix{layer}"], hidden, taps[width : 2 * width])
            _round(state, -_LIMIT)
        hidden[:-1] = state
        outputs = _multiply(self._weights["output"], hidden, np.empty((OUTPUT_COUNT, count), np.float32))
        return outputs / np.float32(ACTIVATION_UNITS)


def _multiply(matrix: Singles, values: Singles, out: Singles) -> Singles:
    """`matrix @ values`, a narrow strip at a time."""
    whole = values.shape[1] // _STRIP_STEPS * _STRIP_STEPS
    if whole:
        strips = [a[:, :whole].reshape(len(a), -1, _STRIP_STEPS).swapaxes(0, 1) for a in (values, out)]
        np.matmul(matrix, strips[0], out=strips[1])
    if whole < values.shape[1]:
        np.matmul(matrix, values[:, whole:], out=out[:, whole:])
    return out


def _with_bias_row(rows: int, count: int) -> Singles:
    array = np.empty((rows + 1, count), np.float32)
    array[-1] = ACTIVATION_UNITS
    return array


def _round(values: Singles, lowest: np.float32) -> None:
    np.rint(values, out=values)
    values.clip(lowest, _LIMIT, out=values)
