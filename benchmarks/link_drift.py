"""How far markers lie from their samples when the sensor's clock drifts, over a jittery link.

Run from the repository: python -m benchmarks.link_drift --hours 24
"""

import asyncio
import sys
from collections.abc import Sequence
from dataclasses import replace

import click
import numpy as np

from benchmarks.link_rig import Rig
from firmware_protocols.types import Request
from simulators.faults import PROFILES

LIMIT_S = 0.03
# The work grows with the packets, so each family runs at a rate that sends few.
RATES_HZ = {
    "movesense": 13,
    "polar-h10": 100,
    "polar-verity": 52,
    "movella-dot": 10,
    "witmotion": 10,
    "metawear": 50,
}
_STEP_S = 60.0
_SETTLE_S = 10.0


async def errors_s(family: str, duration_s: float, drift_ppm: float, rate_hz: float | None) -> list[float]:
    """The largest error of any sample in each minute, after the first ten seconds."""
    worst_s = []
    async with Rig(family, replace(PROFILES["jitter"], drift_ppm=drift_ppm), Request(rate_hz)) as rig:
        await rig.clock.rush(_SETTLE_S)
        for _ in range(max(round(duration_s / _STEP_S), 1)):
            rig.forget()
            await rig.clock.rush(_STEP_S)
            worst_s.append(float(np.abs(rig.errors_s()).max()))
    return worst_s


@click.command(help=__doc__)
@click.option("--hours", type=click.FloatRange(min=0), default=24.0)
@click.option("--ppm", type=float, default=200.0)
@click.option("--family", "families", multiple=True, type=click.Choice(list(RATES_HZ)))
@click.option("--usual-rate", is_flag=True, help="Each family's default rate: far slower.")
def main(hours: float, ppm: float, families: Sequence[str], usual_rate: bool) -> None:
    passed = True
    for family in families or RATES_HZ:
        worst_s = asyncio.run(errors_s(family, hours * 3600, ppm, None if usual_rate else RATES_HZ[family]))
        beyond = sum(error_s > LIMIT_S for error_s in worst_s)
        worst_ms, usual_ms = 1000 * max(worst_s), 1000 * np.median(worst_s)
        click.echo(
            f"{family:<13} worst {worst_ms:.0f} ms, in the median minute {usual_ms:.0f} ms; "
            f"{beyond} of {len(worst_s)} minutes beyond {1000 * LIMIT_S:.0f} ms"
        )
        passed &= not beyond
    sys.exit(not passed)


if __name__ == "__main__":
    main()
