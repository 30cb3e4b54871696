"""Tests and their scoring: pure functions of markers, events and gaps, so undo and replay are exact."""
