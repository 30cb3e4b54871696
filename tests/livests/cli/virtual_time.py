"""Run a command with `sim:` sensors on a virtual clock."""

from click.testing import CliRunner

from livests.cli import main, running, simulation
from simulators.clock import VirtualClock


def invoke(monkeypatch, *arguments, prepare=lambda room, clock: None):
    """`prepare` may change the sensors or set timers before the link starts. Returns the result and room."""
    clock, rooms, run, make_room = VirtualClock(), [], running.run, simulation.Room

    def prepared_room(families, _):
        rooms.append(make_room(families, clock))
        prepare(rooms[0], clock)
        return rooms[0]

    with monkeypatch.context() as patch:
        patch.setattr(simulation, "Room", prepared_room)
        patch.setattr(running, "run", lambda work: run(clock.run(work)))
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    return result, rooms[0]
