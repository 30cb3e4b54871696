"""Score each person with a network that never saw them.

for k in 0 1 2; do python -m training.lumbar.fit CORPUS --hold-out $k --out fold$k.npz; done
python -m training.lumbar.cross_validate CORPUS fold0.npz fold1.npz fold2.npz
"""

import argparse
import json
import runpy
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from livests.detection.checks import Rails
from livests.detection.frames import GRAVITY_MS2, Floats
from livests.detection.lumbar import LumbarDetector
from livests.detection.lumbar.network import Weights, load_weights
from livests.detection.resampler import Resampler
from training.lumbar.recorded import FOLDS, Case, folds, lumbar_cases, person


def events(rows: Floats, case: Case, weights: Weights) -> list[dict[str, object]]:
    """What `livests analyze --json` would print for a table, with these weights."""
    detector = LumbarDetector(mode=case["mode"], start=case.get("start"), weights=weights)
    samples = rows[:, 0] - rows[0, 0], rows[:, 1:4] * GRAVITY_MS2, rows[:, 4:] if rows.shape[1] > 4 else None
    stretches = Resampler(detector.rate_hz, Rails(None, None)).push(*samples)
    found = [event for frames in stretches for event in detector.push(frames)]
    return [event.as_dict() for event in found + detector.finish()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path, help="the folder that holds cases.jsonl and score.py")
    parser.add_argument("weights", type=Path, nargs=FOLDS, help="one file for each fold, in order")
    parser.add_argument("--errors", action="store_true", help="list each miss and false event")
    args = parser.parse_args()

    scorer: dict[str, Any] = runpy.run_path(str(args.corpus / "score.py"))
    targets = json.loads((args.corpus / "targets.json").read_text())
    networks = [load_weights(np.load(path)) for path in args.weights]
    cases = lumbar_cases(args.corpus)
    tables = {file: scorer["read"](args.corpus / file) for file in {case["file"] for case in cases}}
    fold_of = folds(cases)
    for variant, alter in {"as-recorded": lambda rows, _: rows, **scorer["VARIANTS"]}.items():
        rng = np.random.default_rng(0)
        groups = defaultdict(list)
        for index, case in enumerate(cases):
            # People who are never fitted to are shared out among the networks.
            weights = networks[fold_of.get(person(case), index % FOLDS)]
            groups[case["group"]].append((case, events(alter(tables[case["file"]], rng), case, weights)))
        print(variant)
        for group, results in groups.items():
            figures = scorer["score"](*zip(*results, strict=True), args.errors)
            print(f"  {group}: " + ", ".join(f"{name} {value:.3g}" for name, value in figures.items()))
            for text in scorer["shortfalls"](
                figures, targets[group].get(variant, targets[group]["as-recorded"])
            ):
                print(f"    SHORT {text}")


if __name__ == "__main__":
    main()
