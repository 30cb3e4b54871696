"""The virtual sensor of each family."""

from simulators.sensors.base import VirtualSensor
from simulators.sensors.metawear import VirtualMetaMotionS
from simulators.sensors.movella_dot import VirtualDot
from simulators.sensors.movesense import VirtualMovesense
from simulators.sensors.polar import VirtualH10, VirtualVerity
from simulators.sensors.witmotion import VirtualWitMotion

VIRTUAL_SENSORS: dict[str, type[VirtualSensor]] = {
    "movesense": VirtualMovesense,
    "polar-h10": VirtualH10,
    "polar-verity": VirtualVerity,
    "movella-dot": VirtualDot,
    "witmotion": VirtualWitMotion,
    "metawear": VirtualMetaMotionS,
}
