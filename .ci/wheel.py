"""Build the wheel, and check that it has every tracked file of the packages and runs from elsewhere."""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("livests", "firmware_protocols", "simulators")


def output(*command: object, **settings: object) -> str:
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **settings
    ).stdout


with tempfile.TemporaryDirectory() as folder:
    output(
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--quiet",
        "--disable-pip-version-check",
        "--no-deps",
        "--wheel-dir",
        folder,
        ROOT,
    )
    with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as wheel:
        if missing := set(output("git", "ls-files", *PACKAGES, cwd=ROOT).split()) - set(wheel.namelist()):
            sys.exit(f"The wheel lacks {', '.join(sorted(missing))}")
        wheel.extractall(folder)
    # Run from there, the unpacked wheel comes before the checkout on Python's path.
    replay = (
        "replay",
        ROOT / "tests/livests/recording/format_1.livests",
        "--faults",
        "jitter",
        "--speed",
        "max",
        "--json",
    )
    lines = output(
        sys.executable, "-m", "livests", *replay, cwd=folder, env={**os.environ, "PYTHONPATH": folder}
    )
    if json.loads(lines.splitlines()[-1])["repetitions"] != 5:
        sys.exit(f"The wheel's replay went wrong: {lines}")
    print("The wheel is whole, and replays a recording.")
