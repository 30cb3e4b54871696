"""The supported sensor families."""

from firmware_protocols import metawear, movella_dot, movesense, polar, witmotion
from firmware_protocols.family import Family
from firmware_protocols.types import Advertisement

FAMILIES = {
    family.name: family
    for family in (
        movesense.FAMILY,
        polar.H10,
        polar.VERITY,
        movella_dot.FAMILY,
        witmotion.FAMILY,
        metawear.FAMILY,
    )
}


def recognise(advertisement: Advertisement) -> Family | None:
    return next((family for family in FAMILIES.values() if family.recognises(advertisement)), None)
