"""Tables of samples, as people and other programs save them."""

from livests.recording.importers.finding import recordings_among
from livests.recording.importers.hints import Hints, Note
from livests.recording.importers.tables import read_table, stated_placement

__all__ = ["Hints", "Note", "read_table", "recordings_among", "stated_placement"]
