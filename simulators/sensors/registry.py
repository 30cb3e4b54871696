"""The virtual sensor of each family."""

from simulators.sensors.base import VirtualSensor
from simulators.sensors.movesense import VirtualMovesense

VIRTUAL_SENSORS: dict[str, type[VirtualSensor]] = {
    "movesense": VirtualMovesense,
}
