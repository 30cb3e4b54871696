"""A scripted person whose lumbar and thigh signals come from one set of smooth kinematics."""

from simulators.body.person import Person
from simulators.body.profiles import PROFILES, Profile
from simulators.body.truth import TrueTransition
from simulators.body.worn import NO_NOISE, TYPICAL_NOISE, Noise, WornSensor

__all__ = [
    "NO_NOISE",
    "PROFILES",
    "TYPICAL_NOISE",
    "Noise",
    "Person",
    "Profile",
    "TrueTransition",
    "WornSensor",
]
