"""Tables of samples, as people and other programs save them."""

from livests.recording.importers.hints import Hints
from livests.recording.importers.tables import Note, read_table

__all__ = ["Hints", "Note", "read_table"]
