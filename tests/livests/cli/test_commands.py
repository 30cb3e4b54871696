import sqlite3
import subprocess
import sys
from contextlib import closing

import click
import pytest

from firmware_protocols.registry import FAMILIES
from livests.assessments.registry import ASSESSMENTS
from livests.cli import COMMANDS, main, options
from simulators.faults import PROFILES
from simulators.sensors.registry import VIRTUAL_SENSORS
from tests.clinic import livests, record_trial

SIMULATED = ("--sensor", "sim:movesense", "--placement", "thigh")


def one_line(done):
    assert (done.exit_code, done.stdout) == (1, "")
    (line,) = done.stderr.splitlines()
    return line


@pytest.fixture(scope="module")
def bad_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bad")
    (folder / "empty").touch()
    (folder / "picture").write_bytes(b"\x89PNG\r\n" + bytes(range(256)) * 4)
    record_trial(folder / "newer")
    (folder / "cut").write_bytes((folder / "newer").read_bytes()[:5000])
    for name, statement in (("database", "CREATE TABLE t (x)"), ("newer", "PRAGMA user_version = 99")):
        with closing(sqlite3.connect(folder / name)) as database:
            database.execute(statement)
    return folder


@pytest.mark.parametrize("command", ["analyze", "replay", "export", "report"])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing", "does not exist"),
        ("empty", "is empty"),
        ("picture", "recording"),
        ("database", "not a livests recording"),
        ("cut", "damaged"),
        ("newer", "Upgrade"),
    ],
)
def test_a_file_that_cannot_be_used_gets_one_clear_line(bad_files, tmp_path, command, name, cause):
    more = ("--out", tmp_path / "out") if command in ("export", "report") else ("--placement", "thigh")
    line = one_line(livests(command, bad_files / name, *more))
    assert str(bad_files / name) in line
    assert cause in line
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", [("test", "5xsts"), ("record",)])
def test_a_path_that_cannot_be_written_is_refused_before_the_test(tmp_path, command):
    (tmp_path / "file").write_text("precious")
    assert "cannot be written" in one_line(
        livests(*command, *SIMULATED, "--out", tmp_path / "file/a.livests")
    )
    assert "exists already" in one_line(livests(*command, *SIMULATED, "--out", tmp_path / "file"))
    assert (tmp_path / "file").read_text() == "precious"


@pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can a test hide the computer's Bluetooth")
def test_no_bluetooth_is_explained_and_leaves_no_file(tmp_path):
    for arguments in (["scan"], ["record", "--sensor", "x", "--placement", "thigh", "--out", tmp_path / "a"]):
        done = subprocess.run(
            [sys.executable, "-m", "livests", *arguments], capture_output=True, text=True, check=False
        )
        assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
        assert "No Bluetooth adapter" in done.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "arguments",
    [
        ("replay", "a.csv", "--speed", "0"),
        ("record", "--sensor", "sim:nokia", "--placement", "thigh", "--out", "a"),
        ("record", "--sensor", "a", "--sensor", "b", "--placement", "thigh", "--out", "a"),
        ("test", "5xsts", "--age", "780"),
        ("markers", "a", "--add", "go"),
    ],
)
def test_wrong_usage_exits_with_2(arguments):
    assert livests(*arguments).exit_code == 2


def test_the_screen_needs_a_terminal():
    assert "Run it in a terminal" in one_line(livests("demo"))


def test_too_few_people_fit_no_score(tmp_path):
    record_trial(tmp_path / "a.livests", placements=["lumbar"])
    assert "Only 1 people" in one_line(livests("fit-score", tmp_path, "--out", tmp_path / "m.json"))
    (tmp_path / "m.json").write_text("{}")
    assert "no score model" in one_line(livests("test", "5xsts", "--score-model", tmp_path / "m.json"))


def test_the_choices_on_the_command_line_match_the_registries():
    assert set(options.FAMILY.choices) == set(VIRTUAL_SENSORS) <= set(FAMILIES)
    assert list(options.ASSESSMENT.choices) == list(ASSESSMENTS)
    assert list(options.FAULTS.choices) == list(PROFILES)


def commands(group=main, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield from commands(command, (*path, name)) if isinstance(command, click.Group) else [(*path, name)]


def test_each_command_has_help_with_an_example_and_loads_nothing_heavy_for_it():
    paths = list(commands())
    assert {path[0] for path in paths} == set(COMMANDS)
    for path in paths:
        assert f"livests {' '.join(path)}" in livests(*path, "--help").stdout.partition("Example")[2]
    script = (
        "import sys; from livests.cli import main\n"
        f"for path in {[(), *paths]}: main([*path, '--help'], standalone_mode=False)\n"
        "sys.exit(' '.join({'numpy', 'bleak', 'textual', 'sqlalchemy', 'pydantic'} & set(sys.modules)) or 0)"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False).stderr
        == ""
    )
