"""Fail if any figure on the labelled recordings is worse than the one in accuracy.json.

python .ci/accuracy.py CORPUS            # check
python .ci/accuracy.py CORPUS --record   # after an improvement, make the new figures the floor
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FLOORS = Path(__file__).with_suffix(".json")
VARIANTS = ("as-recorded", "rotated", "acc-only", "lossy")
# Times and velocities may differ in their last digits between machines. Counts may not.
SLACK = 0.005

Figures = dict[str, dict[str, float]]


def score(corpus: Path, variant: str) -> tuple[Figures, list[str]]:
    """Each group's figures, and the scorer's complaints about events that used later samples."""
    program = shlex.join([sys.executable, "-c", "from livests.cli import main; main()"])
    command = [sys.executable, str(corpus / "score.py"), "--command", program, "--causal"]
    if variant != "as-recorded":
        command += ["--variant", variant]
    done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, "OMP_NUM_THREADS": "1"})
    if done.returncode:
        sys.exit(f"the scorer failed on {variant}: {done.stderr.strip()}")
    *lines, _summary = done.stdout.splitlines()
    figures = {}
    for group, _, listed in (line.partition(": ") for line in lines if not line.startswith(" ")):
        figures[group] = {name: float(value) for name, value in map(str.split, listed.split(", "))}
    return figures, [line.strip() for line in lines if line.endswith("is not causal")]


def worse(name: str, value: float | None, floor: float | None) -> bool:
    """The scorer leaves out a count of false events that is zero; no other figure may go missing."""
    if name.startswith("false_"):
        return (value or 0) > (floor or 0)
    if value is None or floor is None:
        return value is None
    return value > floor + SLACK if name.endswith(("_s", "_error")) else value < floor


def regressions(figures: Figures, floors: Figures) -> list[str]:
    found = []
    for group, wanted in floors.items():
        got = figures.get(group, {})
        for name in {**wanted, **got}:
            if worse(name, got.get(name), wanted.get(name)):
                found.append(f"{group}: {name} is {got.get(name, 'missing')}, was {wanted.get(name, 0)}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path, help="the folder that holds score.py")
    parser.add_argument("--record", action="store_true", help="write the figures to accuracy.json")
    args = parser.parse_args()

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = dict(zip(VARIANTS, pool.map(lambda name: score(args.corpus, name), VARIANTS), strict=True))
    if args.record:
        FLOORS.write_text(
            json.dumps({name: figures for name, (figures, _) in results.items()}, indent=1) + "\n"
        )
    floors = json.loads(FLOORS.read_text())
    faults = [
        f"{variant}: {fault}"
        for variant, (figures, not_causal) in results.items()
        for fault in not_causal + regressions(figures, floors[variant])
    ]
    print("\n".join(faults) or f"accuracy holds in all {len(VARIANTS)} variants")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
