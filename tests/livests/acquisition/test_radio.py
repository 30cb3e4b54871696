"""Finding sensors, and explaining what goes wrong."""

import pytest
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from firmware_protocols.registry import FAMILIES
from firmware_protocols.types import Advertisement
from livests.acquisition.errors import LinkError, explain
from livests.cli.simulation import virtual_radio
from simulators.clock import VirtualClock
from simulators.motion import Dial
from simulators.sensors.registry import VIRTUAL_SENSORS


def room(*families):
    clock = VirtualClock()
    sensors = [VIRTUAL_SENSORS[family](Dial(), clock, seed=seed) for seed, family in enumerate(families)]
    return clock, virtual_radio(sensors, clock), sensors


async def test_a_scan_names_each_family_and_nothing_else():
    clock, radio, sensors = room(*FAMILIES, "movesense")
    sensors[-1].advertisement = Advertisement("Headphones")
    assert [found.family.name for found in await clock.run(radio.scan(1))] == list(FAMILIES)


@pytest.mark.parametrize("name", ["Polar H10 C0FFEE01", " h10", "a0:9e:1a:00:00:02"])
async def test_finds_by_name_part_of_it_or_address(name):
    clock, radio, sensors = room("polar-verity", "polar-h10")
    assert (await clock.run(radio.find(name))).address == sensors[1].address


async def test_two_of_a_name_are_never_guessed_between():
    clock, radio, sensors = room("movella-dot", "movella-dot")
    sensors[1].drop(outage_s=1.0)  # heard only later
    with pytest.raises(LinkError, match=f"Several.*{sensors[0].address}.*{sensors[1].address}"):
        await clock.run(radio.find("Movella DOT"))


async def test_a_missing_sensor_is_explained_with_those_in_range():
    clock, radio, _ = room("witmotion")
    with pytest.raises(LinkError, match=r"No sensor 'Polar'.*WT901BLE67.*Wake the sensor"):
        await clock.run(radio.find("Polar"))


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (BleakBluetoothNotAvailableError("", Reason.NO_BLUETOOTH), "Plug in"),
        (BleakBluetoothNotAvailableError("", Reason.DENIED_BY_USER), "no permission"),
        (BleakDBusError("org.freedesktop.DBus.Error.AccessDenied", []), "no permission"),
        (FileNotFoundError(), "service is not running"),
        (TimeoutError(), "no answer in time"),
        (EOFError(), "EOFError"),
    ],
)
def test_errors_are_put_in_words(error, words):
    assert words in explain(error)
