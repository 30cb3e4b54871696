"""`livests doctor`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from livests.cli.options import PATH, Positive, json_option
from livests.cli.output import inform, say, say_json
from livests.errors import LivestsError

if TYPE_CHECKING:
    from firmware_protocols.types import Request
    from livests.acquisition.examination import Examination
    from livests.acquisition.radio import Radio
    from livests.acquisition.signal_check import Finding

_SHORTEST_S = 2.0  # the span over which stillness is judged


@click.command("doctor")
@click.option(
    "--sensor", "name", metavar="NAME", help="Also measure this sensor, lying still. Or sim:FAMILY."
)
@click.option("--seconds", type=Positive(), default=10.0, show_default=True, help="How long to measure it.")
@click.option("--rate", "rate_hz", type=Positive(), metavar="HZ", help="The sample rate to try.")
@click.option("--out", type=PATH, help="Save every byte exchanged with it, for a fault report.")
@json_option
def command(name: str | None, seconds: float, rate_hz: float | None, out: Path | None, as_json: bool) -> None:
    """Check the adapter, permissions and versions, and a sensor if one is named.

    Exits with 1 if anything needs attention.

    \b
    Example: livests doctor --sensor Movesense --out report.livests
    """
    if not (name or "").strip() and (name is not None or out or rate_hz):
        raise click.UsageError("Name the sensor to measure with --sensor. 'livests scan' lists them.")
    if seconds < _SHORTEST_S:
        raise click.UsageError(f"Too little can be measured in {seconds:g} s. Give {_SHORTEST_S:g} or more.")
    from firmware_protocols.types import Request
    from livests.cli.running import run

    if not run(_diagnose(name, seconds, Request(rate_hz), out, as_json)):
        raise LivestsError("The check was interrupted.")


async def _diagnose(
    name: str | None, seconds: float, request: "Request", out: Path | None, as_json: bool
) -> None:
    from livests.acquisition.examination import Examination
    from livests.cli.doctor_checks import bluetooth, storage, versions
    from livests.cli.simulation import radio_for

    radio, names, room = radio_for([name] if name else [])
    troubles = _show([*await versions(), storage()], as_json)
    radio_troubles = _show(await bluetooth(radio, simulated=room is not None), as_json)
    troubles += radio_troubles
    if names and not radio_troubles:
        inform(f"Measuring for {seconds:g} s. Leave the sensor still.")
        examination = Examination()
        await _examine(examination, radio, names[0], request, seconds, out)
        troubles += _show(examination.findings(), as_json)
    if troubles:
        raise LivestsError(" ".join(f"{trouble.name}: {trouble.advice}" for trouble in troubles))


async def _examine(
    examination: "Examination",
    radio: "Radio",
    name: str,
    request: "Request",
    seconds: float,
    out: Path | None,
) -> None:
    """The exchange is kept even if the handshake fails, since that is when it is needed."""
    from datetime import datetime

    from livests.entries import Setup, WornSensor
    from livests.recording.writer import Recorder

    address = (await radio.find(name)).address
    # A recording must name a placement. `replay --placement` overrides it.
    setup = Setup((WornSensor(name, "lumbar"),), simulated=radio.client_backend is not None)
    recorder = Recorder(out, setup, datetime.now().astimezone()) if out else None
    try:
        await examination.run(
            radio, address, request, seconds, recorder.add if recorder else lambda entry: None
        )
    finally:
        if recorder:
            recorder.close()
            inform(f"Saved {recorder.path}")


def _show(findings: Iterable["Finding"], as_json: bool) -> list["Finding"]:
    """Returns those that need attention. Their advice comes last, on standard error."""
    troubles = []
    for finding in findings:
        if as_json:
            advice = "" if finding.ok else finding.advice
            say_json({"check": finding.name, "value": finding.value, "ok": finding.ok, "advice": advice})
        else:
            say(f"{'ok' if finding.ok else 'CHECK':<6}{finding.name:<11}{finding.value}")
        troubles += [] if finding.ok else [finding]
    return troubles
