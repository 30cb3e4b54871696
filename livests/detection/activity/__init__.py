"""What the person is doing, five seconds at a time, from either placement."""

from livests.detection.activity.classifier import Activity, ActivityClassifier, Classified
from livests.detection.activity.epochs import EPOCH_S

__all__ = ["EPOCH_S", "Activity", "ActivityClassifier", "Classified"]
