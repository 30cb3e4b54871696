"""The care team's screens."""
