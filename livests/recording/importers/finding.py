"""Find the files that make up one recording: in a folder, in a zip, or beside the one that was named."""

import functools
import itertools
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from livests.errors import InputError
from livests.recording.importers.bids import MOTION_FILE, bids_layout
from livests.recording.importers.columns import Kind, column_named
from livests.recording.importers.hints import Hints
from livests.recording.importers.layout import Layout, table_layout
from livests.recording.importers.movesense import json_layout
from livests.recording.text import ArchiveError, Source, first_bytes, unpacking

MAX_FILES = 200
_MAX_ENTRIES = 20_000
_TABLE = re.compile(r"[^.].*\.(?:csv|tsv|txt|json)(?:\.gz)?", re.IGNORECASE)
_SENSOR_WORD = re.compile(
    r"(?:total|linear|raw)?[ _-]?acc(?:el(?:eration|erometer)?)?|gyr(?:o(?:scope)?)?|gravity|[\d.]+ ?hz"
)


@dataclass(frozen=True)
class Parts:
    """The file whose times are kept, and those whose samples are put on them."""

    main: Layout
    gravity: Layout | None = None
    gyroscope: Layout | None = None


def find_parts(path: Path, hints: Hints) -> Parts:
    start = first_bytes(path, 4)
    if start and not start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        main = layout_of(Source(path), hints)
        complete = {"acc", "gyr"} <= set(main.sensors)
        others, faults = _readable([] if complete else _namesakes(path), Hints())
    else:
        layouts, faults = _readable(_members(path, zipped=bool(start)), hints)
        main = _choose(path, layouts, faults, hints)
        others = _companions(main, layouts)
    parts = _completed(main, others, hints)
    if not (parts.gyroscope or hints.no_gyroscope or "gyr" in parts.main.sensors):
        for source, fault in faults.items():
            if "gyr" in source.name.lower():
                raise InputError(f"{fault} Or add --no-gyroscope.")
    return parts


def _companions(main: Layout, layouts: list[Layout]) -> list[Layout]:
    """In a folder that holds one recording, the files need not be namesakes."""
    beside = [other for other in layouts if other.source == main.source.beside(other.source.name)]
    namesakes = [other for other in beside if _stem(other.source.name) == _stem(main.source.name)]
    alone = sum("acc" in other.sensors for other in beside) <= 1
    return beside if alone and not any("gyr" in other.sensors for other in namesakes) else namesakes


def layout_of(source: Source, hints: Hints) -> Layout:
    if motion := MOTION_FILE.fullmatch(source.name):
        return bids_layout(source, motion[1], hints)
    if source.name.lower().removesuffix(".gz").endswith(".json"):
        return json_layout(source)
    return table_layout(source, hints)


def recordings_among(paths: Sequence[Path]) -> dict[Path, Path | None]:
    """One path for each recording, with its gyroscope's file if that is among them.

    Files belong together by their names, or because there are only the two.
    """
    recordings: dict[Path, Path | None] = dict.fromkeys(paths)
    groups: dict[object, list[Source]] = {}
    for path in recordings:
        groups.setdefault(len(recordings) == 2 or (path.parent, _stem(path.name)), []).append(Source(path))
    for group in (group for group in groups.values() if len(group) > 1):
        layouts = _readable(group, Hints())[0]
        acc, free, gravity, gyr = (
            [layout.source.path for layout in layouts if list(layout.sensors) == [kind]]
            for kind in ("acc", "free", "gravity", "gyr")
        )
        if len(acc or free) != 1 or len(gyr) > 1:
            continue
        main = (acc or free)[0]
        helpers = [path for path in free + gravity if path != main and _stem(path.name) == _stem(main.name)]
        if gyr and not _has_another_gyroscope(main, gyr[0]):
            recordings[main] = gyr[0]
            helpers += gyr
        for path in helpers:
            del recordings[path]
    return recordings


def _has_another_gyroscope(path: Path, gyroscope: Path) -> bool:
    by_name = [source.name for source in _namesakes(path) if "gyr" in source.name.lower()]
    return bool(by_name) and gyroscope.name not in by_name


@functools.lru_cache(maxsize=_MAX_ENTRIES)
def _stem(name: str) -> str:
    """What the files of one recording have in common."""
    return re.sub(r"[ _-]+", "", _SENSOR_WORD.sub("", name.lower().removesuffix(".gz")))


def _namesakes(path: Path) -> list[Source]:
    if not _SENSOR_WORD.search(path.name.lower()):
        return []
    stem = _stem(path.name)
    with suppress(OSError), os.scandir(path.parent) as entries:
        names = [entry.name for entry in entries if _stem(entry.name) == stem and entry.name != path.name]
        return [Source(path.with_name(name)) for name in sorted(names)[:MAX_FILES]]
    return []


def _members(path: Path, *, zipped: bool) -> list[Source]:
    with unpacking(Source(path)):
        if zipped:
            with zipfile.ZipFile(path) as archive:
                names = archive.namelist()
        else:
            names = list(itertools.islice(_walk(path), _MAX_ENTRIES + 1))
    if "xl/workbook.xml" in names or "content.xml" in names:
        raise InputError(f"{path} is a spreadsheet. Save or export it as CSV.")
    tables = [name for name in names if _TABLE.fullmatch(PurePosixPath(name).name)]
    tables = [name for name in tables if MOTION_FILE.fullmatch(PurePosixPath(name).name)] or tables
    if len(tables) > MAX_FILES or len(names) > _MAX_ENTRIES:
        raise InputError(f"{path} holds over {MAX_FILES} files. Name the files of one recording.")
    return [Source(path, name) if zipped else Source(path / name) for name in sorted(tables)]


def _walk(folder: Path) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from ((Path(parent) / name).relative_to(folder).as_posix() for name in names)


def _readable(sources: list[Source], hints: Hints) -> tuple[list[Layout], dict[Source, InputError]]:
    """Exports come with notes and other sensors' files, which need not be readable."""
    layouts, faults = [], {}
    for source in sources:
        try:
            layouts.append(layout_of(source, hints))
        except InputError as error:
            if isinstance(error, ArchiveError) and source.member:
                raise
            faults[source] = error
    return layouts, faults


def _choose(path: Path, layouts: list[Layout], faults: dict[Source, InputError], hints: Hints) -> Layout:
    def having(kind: Kind) -> list[Layout]:
        return [layout for layout in layouts if kind in layout.sensors]

    found = having("acc") or having("free") or having("gyr")
    calibrated = [layout for layout in found if "uncalibrated" not in layout.source.name.lower()]
    found = calibrated or (having("free") if having("gravity") else []) or found
    if not found:
        likely = [
            fault for source, fault in faults.items() if len(faults) == 1 or "acc" in source.name.lower()
        ]
        raise (
            likely[0]
            if likely
            else InputError(
                f"{path} holds no table of acceleration. Export the recording as CSV, and name that."
            )
        )
    found = [layout for layout in found if hints.placement and layout.placement == hints.placement] or found
    if len(found) > 1:
        names = ", ".join(layout.source.name for layout in found[:4]) + (" and more" if found[4:] else "")
        remedy = "Unpack it and name" if found[0].source.member else "Name"
        if len({layout.placement for layout in found} - {None}) == len(found):
            remedy = "Add --placement, or name"
        raise InputError(f"{path} holds {len(found)} recordings: {names}. {remedy} one of the files.")
    return found[0]


def _completed(main: Layout, others: list[Layout], hints: Hints) -> Parts:
    def only(kind: Kind) -> Layout | None:
        found = [other for other in others if list(other.sensors) == [kind] and other is not main]
        found = [other for other in found if "uncalibrated" not in other.source.name.lower()] or found
        if len(found) > 1:
            raise InputError(
                f"{main.source} could go with {found[0].source.name} or {found[1].source.name}. "
                "Move one of them away, or name the gyroscope's with --gyroscope."
            )
        return found[0] if found else None

    gravity = None
    if "acc" not in main.sensors and not {"free", "gravity"} <= set(main.sensors):
        if "free" not in main.sensors:
            raise _no_acceleration(main, only("acc"))
        if total := only("acc"):
            main = total
        elif not (gravity := only("gravity")):
            raise InputError(
                f"{main.source} has only free (linear) acceleration: gravity was removed, and posture with "
                f"it. {main.maker.gravity_remedy}"
            )
    kinds: tuple[Kind, ...] = ("acc",) if "acc" in main.sensors else ("free", "gravity")
    if hints.no_gyroscope:
        return Parts(main.only(*kinds), gravity)
    if hints.gyroscope:
        return Parts(main.only(*kinds), gravity, _named_gyroscope(hints.gyroscope, hints))
    return Parts(main.only(*kinds, "gyr"), gravity, None if "gyr" in main.sensors else only("gyr"))


def _named_gyroscope(path: Path, hints: Hints) -> Layout:
    layout = layout_of(Source(path), replace(hints, columns=()))
    if "gyr" in layout.sensors:
        return layout.only("gyr")
    axes = layout.sensors.get("acc")
    names = layout.head.names if layout.head else ()
    if axes is None or axes.unit or not names or column_named(names[axes.positions[0]]).role != "axis":
        raise InputError(f"{path} holds no rotation. Give --gyroscope the gyroscope's file.")
    return replace(layout, sensors={"gyr": axes})


def _no_acceleration(layout: Layout, sibling: Layout | None) -> InputError:
    holds = "a gyroscope's samples" if "gyr" in layout.sensors else "the direction of gravity"
    name = sibling.source.name if sibling else "the accelerometer's file"
    return InputError(f"{layout.source} holds only {holds}, no acceleration. Name {name} as well or instead.")
