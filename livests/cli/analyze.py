"""`livests analyze`."""

from pathlib import Path

import click

from livests.cli.output import say_json
from livests.detection import Detector
from livests.recording.tables import read_table


@click.command("analyze")
@click.argument("files", nargs=-1, required=True)
@click.option("--placement")
@click.option("--mode", default="test")
@click.option("--start")
@click.option("--json", "as_json", is_flag=True)
def command(files, placement, mode, start, as_json):  # type: ignore[no-untyped-def]
    for file in files:
        detector = Detector(placement, mode=mode, start=start)
        for block in read_table(Path(file)):
            for event in detector.feed(block.time_s, block.acc_ms2, block.gyr_dps):
                say_json({"file": file, **event.as_dict()})
        for event in detector.finish():
            say_json({"file": file, **event.as_dict()})
