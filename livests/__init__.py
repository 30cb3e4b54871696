"""Live sit-to-stand detection from a Bluetooth motion sensor."""

from livests._version import __version__

__all__ = ["__version__"]
