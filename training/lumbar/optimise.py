"""The network of `livests.detection.lumbar.network` in JAX, and the loop that fits it."""

import sys
from typing import Any, Final

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.random import Generator
from numpy.typing import NDArray

from livests.detection.lumbar import network
from livests.detection.lumbar.features import FEATURE_COUNT
from training.lumbar.examples import UNKNOWN, Examples

Parameters = dict[str, Any]

WIDTH: Final = 32
_BATCH: Final = 12
_PEAK_LEARNING_RATE: Final = 5e-3


def optimise(rng: Generator, examples: Examples, updates: int) -> dict[str, NDArray[np.int16]]:
    """Fitted weights, in their stored form."""
    schedule = optax.warmup_cosine_decay_schedule(0, _PEAK_LEARNING_RATE, updates // 30, updates, 2e-5)
    optimiser = optax.chain(optax.clip_by_global_norm(1.0), optax.adamw(schedule, weight_decay=0.03))

    def update(parameters: Parameters, state: Any, batch: Examples) -> tuple[Parameters, Any, Any]:
        loss, gradient = jax.value_and_grad(_loss)(parameters, batch)
        change, state = optimiser.update(gradient, state, parameters)
        return optax.apply_updates(parameters, change), state, loss

    parameters = _initial(rng)
    state, compiled, losses = optimiser.init(parameters), jax.jit(update), []
    for done in range(1, updates + 1):
        chosen = rng.integers(len(examples.features), size=_BATCH)
        parameters, state, loss = compiled(
            parameters, state, Examples._make(part[chosen] for part in examples)
        )
        losses.append(float(loss))
        if done % 1000 == 0:
            print(f"update {done} of {updates}: loss {np.mean(losses[-1000:]):.4f}", file=sys.stderr)
    return {
        name: np.rint(np.asarray(w) * network.WEIGHT_UNITS).astype(np.int16) for name, w in parameters.items()
    }


def _initial(rng: Generator) -> Parameters:
    def matrix(rows: int, columns: int, gain: float) -> Any:
        return jnp.asarray(
            np.c_[rng.normal(0, gain / columns**0.5, (rows, columns)), np.zeros(rows)], "float32"
        )

    parameters = {
        "input": matrix(WIDTH, FEATURE_COUNT, 1.0),
        "output": matrix(network.OUTPUT_COUNT, WIDTH, 0.3),
    }
    for layer in range(len(network.DILATIONS)):
        parameters[f"filter{layer}"] = matrix(WIDTH, 3 * WIDTH, 1.4)
        parameters[f"mix{layer}"] = matrix(WIDTH, WIDTH, 0.4)
    return parameters


def _forward(parameters: Parameters, features: Any) -> Any:
    limit, steps = network.ACTIVATION_LIMIT, features.shape[1]

    def affine(name: str, values: Any) -> Any:
        matrix = parameters[name]
        flat = values.reshape(-1, values.shape[-1]) @ matrix[:, :-1].T + matrix[:, -1]
        return flat.reshape(*values.shape[:-1], -1)

    state = jnp.clip(affine("input", jnp.clip(features, -limit, limit)), -limit, limit)
    for layer, dilation in enumerate(network.DILATIONS):
        past = jnp.pad(state, ((0, 0), (2 * dilation, 0), (0, 0)))
        taps = jnp.concatenate([state, past[:, dilation : dilation + steps], past[:, :steps]], axis=-1)
        hidden = jnp.clip(affine(f"filter{layer}", taps), 0, limit)
        state = jnp.clip(state + affine(f"mix{layer}", hidden), -limit, limit)
    return affine("output", state)


def _loss(parameters: Parameters, batch: Examples) -> Any:
    outputs = _forward(parameters, batch.features.astype("float32"))

    def surprise(logits: Any, classes: Any) -> Any:
        losses = -(jax.nn.log_softmax(logits) * jax.nn.one_hot(classes, logits.shape[-1])).sum(axis=-1)
        return (losses * (classes != UNKNOWN)).mean()

    ages = batch.ages.astype("float32")
    dating = (optax.huber_loss(outputs[..., network.AGES], ages, delta=0.05) / 0.05 * (ages > 0)).mean()
    outcome = surprise(outputs[..., network.OUTCOME], batch.outcome)
    return outcome + 0.25 * surprise(outputs[..., network.MOTION], batch.motion) + 1.5 * dating
