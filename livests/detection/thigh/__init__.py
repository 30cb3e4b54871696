"""The detector for a sensor on the thigh. `docs/detection-thigh.md` explains it."""

from livests.detection.thigh.detector import ThighDetector

__all__ = ["ThighDetector"]
