"""The detector for a sensor on the lower back, or elsewhere on the trunk."""

from livests.detection.lumbar.detector import LumbarDetector

__all__ = ["LumbarDetector"]
