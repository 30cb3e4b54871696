"""Replay the real five-times chair stands as each sensor family, over a failing radio.

Run from the repository: python -m benchmarks.link_faults --seeds 10
"""

import json
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import click
from click.testing import CliRunner

from livests.cli import main as livests
from simulators.faults import PROFILES
from simulators.sensors.registry import VIRTUAL_SENSORS

RECORDINGS = [
    f"{placement}_{person}_5sts.csv.gz" for placement in ("lumbar", "thigh") for person in ("01", "02")
]
_WITHOUT_TIMESTAMPS = ("witmotion", "metawear")

Verdict = Literal["right", "invalid", "wrong"]


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    error_s: float
    """Against the same family's fault-free time; NaN for an invalid trial."""
    result: dict[str, Any]


def replay(file: Path, family: str, faults: str = "none", seed: int = 0) -> dict[str, Any]:
    """The result line of `livests replay`."""
    options = f"--placement {file.name.split('_')[0]} --as {family} --faults {faults} --seed {seed}"
    arguments = ["replay", str(file), *options.split(), "--assessment", "5xsts", "--speed", "max", "--json"]
    result: dict[str, Any] = json.loads(
        CliRunner().invoke(livests, arguments, catch_exceptions=False).stdout.splitlines()[-1]
    )
    return result


def outcome(file: Path, family: str, faults: str, seed: int, fault_free_s: float) -> Outcome:
    result = replay(file, family, faults, seed)
    if not result["valid"]:
        return Outcome("invalid", math.nan, result)
    error_s = result["time_s"] - fault_free_s
    allowed_s = 0.4 if family in _WITHOUT_TIMESTAMPS and PROFILES[faults].loss else 0.2
    is_right = result["repetitions"] == 5 and round(abs(error_s), 3) <= allowed_s
    return Outcome("right" if is_right else "wrong", error_s, result)


def _outcomes(fault_free_s: dict[Path, float], family: str, faults: str, seeds: range) -> Iterator[Outcome]:
    for file, time_s in fault_free_s.items():
        for seed in seeds:
            found = outcome(file, family, faults, seed, time_s)
            if found.verdict == "wrong" or (found.verdict == "invalid" and faults != "dropouts"):
                why = " ".join(found.result["problems"]) or f"{found.error_s:+.2f} s"
                click.echo(f"  {found.verdict}: {file.name} {family} {faults} seed {seed}: {why}", err=True)
            yield found


@click.command(help=__doc__)
@click.option(
    "--folder", type=click.Path(exists=True, path_type=Path), default="../shared/corpus/recordings/bench"
)
@click.option("--family", "families", multiple=True, type=click.Choice(list(VIRTUAL_SENSORS)))
@click.option("--faults", "profiles", multiple=True, type=click.Choice(list(PROFILES)))
@click.option("--seeds", type=click.IntRange(min=1), default=5)
def main(folder: Path, families: Sequence[str], profiles: Sequence[str], seeds: int) -> None:
    wrong = 0
    for family in families or VIRTUAL_SENSORS:
        fault_free_s = {folder / name: replay(folder / name, family)["time_s"] for name in RECORDINGS}
        click.echo(f"{family:<13} none      {list(fault_free_s.values())} s")
        for faults in profiles or ("jitter", "lossy", "dropouts"):
            found = list(_outcomes(fault_free_s, family, faults, range(seeds)))
            tally = {v: sum(o.verdict == v for o in found) for v in ("right", "invalid", "wrong")}
            worst_s = max((abs(o.error_s) for o in found if o.verdict != "invalid"), default=math.nan)
            click.echo(f"{family:<13} {faults:<9} {tally}  worst valid time off by {worst_s:.2f} s")
            wrong += tally["wrong"]
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
