"""Fit the lumbar network: `python -m training.lumbar.fit CORPUS`. Needs the `fit` extra."""

import argparse
from pathlib import Path
from typing import Final

import numpy as np

from training.lumbar.episodes import Library
from training.lumbar.examples import make_examples
from training.lumbar.optimise import optimise
from training.lumbar.recorded import FOLDS, folds, lumbar_cases, read_takes

_PACKAGED: Final = Path(__file__).parents[2] / "livests/detection/lumbar/weights.npz"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds cases.jsonl")
    parser.add_argument("--out", type=Path, default=_PACKAGED)
    parser.add_argument("--hold-out", type=int, choices=range(FOLDS), help="leave out this fold's people")
    parser.add_argument("--episodes", type=int, default=9_000)
    parser.add_argument("--updates", type=int, default=12_000)
    args = parser.parse_args()
    if args.hold_out is not None and args.out == _PACKAGED:
        parser.error("--hold-out needs --out, so that the packaged weights stay as they are")

    fold_of = folds(lumbar_cases(args.corpus))
    library = Library([take for take in read_takes(args.corpus) if fold_of[take.person] != args.hold_out])
    rng = np.random.default_rng(0)
    weights = optimise(rng, make_examples(rng, library, args.episodes), args.updates)
    np.savez_compressed(args.out, allow_pickle=False, **weights)


if __name__ == "__main__":
    main()
