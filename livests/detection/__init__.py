"""Causal sit-to-stand detectors."""

from livests.detection.detector import Detector
from livests.detection.events import Kind, Mode, Phase, Placement, Posture, Transition

__all__ = ["Detector", "Kind", "Mode", "Phase", "Placement", "Posture", "Transition"]
