"""Events and results on standard output, as words or as JSON Lines."""

from livests.assessments import figures
from livests.assessments.norms import comparisons
from livests.assessments.trial import Result
from livests.cli.output import inform, say, say_json
from livests.detection import Transition
from livests.entries import Setup
from livests.pipeline import Detected, Output
from livests.session import Session
from livests.wording import KIND_NAMES


def print_event(file: str, event: Transition, *, as_json: bool, placement: str | None = None) -> None:
    """`placement` tells two sensors apart."""
    if as_json:
        say_json({"file": file, **event.as_dict(), **({"placement": placement} if placement else {})})
        return
    remarks = ", ".join([*([placement] if placement else []), *event.flags])
    times = f"{event.start_s:9.2f} to {event.end_s:9.2f} s  ({event.end_s - event.start_s:.2f} s)"
    say(f"{KIND_NAMES[event.kind]:<12}{times}  {remarks}".rstrip())


def print_result(result: Result, setup: Setup, *, as_json: bool) -> None:
    if as_json:
        say_json(result.as_dict())
        return
    say(f"{result.assessment}, trial {result.trial}: {figures.verdict(result)}")
    phases = figures.detail_rows(result) if result.assessment == "tug" else []
    for row in figures.rows(result) + phases:
        say(f"  {row.label:<26}{row.value}")
    for remark in [*figures.remarks(result), *comparisons(result, setup)]:
        say(f"  {remark}")


def print_events_of(session: Session, file: str, *, as_json: bool) -> None:
    """From now on, as they are detected."""
    sensors = session.setup.sensors

    def listen(output: Output) -> None:
        if isinstance(output, Detected):
            placement = sensors[output.sensor].placement if len(sensors) > 1 else None
            print_event(file, output.event, as_json=as_json, placement=placement)

    session.listeners.append(listen)


def close_and_report(session: Session, *, as_json: bool = False) -> None:
    """The results are printed even if closing fails."""
    try:
        session.close()
    finally:
        if session.pipeline.visit and not session.fault:
            for result in session.pipeline.visit.results():
                print_result(result, session.setup, as_json=as_json)
    if session.recorder:
        inform(f"Saved {session.recorder.path}")
