"""The virtual sensors are as strict as the protocol sheets say, and pack frames as captured."""

import json
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_protocols import metawear, movella_dot, movesense, witmotion
from firmware_protocols.polar import control
from firmware_protocols.polar.frames import PolarDecoder
from firmware_protocols.types import StreamInfo
from simulators.clock import VirtualClock
from simulators.motion import Dial
from simulators.sensors.base import GattError
from simulators.sensors.polar_frames import DeltaPacker
from simulators.sensors.registry import VIRTUAL_SENSORS

H10_START = "02 02 02 01 08 00 00 01 c8 00 01 01 10 00"
VERITY_START = "02 02 00 01 34 00 01 01 10 00 02 01 08 00 04 01 03"


class Bench:
    """A connected sensor, spoken to in hex."""

    def __init__(self, family, commands, *subscriptions):
        self.clock, self._commands, self.heard = VirtualClock(), commands, []
        self.sensor = VIRTUAL_SENSORS[family](Dial(), self.clock)
        self.sensor.connect(lambda: None)
        for characteristic in subscriptions:
            self.sensor.subscribe(characteristic, self.heard.append)

    async def send(self, *commands, then_s=0.0):
        """Returns what is notified after the last command."""
        for command in commands:
            self.heard.clear()
            self.sensor.write(self._commands, bytes.fromhex(command))
            await self.clock.rush(0.1)
        await self.clock.rush(then_s)
        return list(self.heard)


def polar(family):
    return Bench(family, control.CONTROL, control.CONTROL, control.DATA)


@pytest.mark.parametrize(
    ("family", "commands", "status"),
    [
        ("polar-h10", ["09 02"], 1),
        ("polar-h10", ["01 05"], 3),
        ("polar-h10", ["02 09"], 3),
        ("polar-h10", [H10_START[:-3]], 4),
        ("polar-h10", ["02 02"], 5),
        ("polar-h10", [H10_START + " 04 01 03"], 5),
        ("polar-h10", [H10_START, H10_START], 6),
        ("polar-h10", [H10_START.replace("10 00", "08 00")], 7),
        ("polar-h10", [H10_START.replace("c8", "34")], 8),
        ("polar-h10", [H10_START.replace("01 08", "01 10")], 9),
        ("polar-verity", [VERITY_START.removesuffix(" 04 01 03")], 5),
        ("polar-verity", [VERITY_START.replace("34", "68")], 8),
        ("polar-verity", ["02 09", VERITY_START.replace("34", "68")], 0),
        ("polar-verity", [VERITY_START, "02 09"], 12),
    ],
)
async def test_polar_statuses(family, commands, status):
    assert (await polar(family).send(*commands))[0][3] == status


async def test_polar_replies_are_the_captured_ones(shared):
    lines = map(json.loads, (shared / "sensors" / "packets.jsonl").read_text().splitlines())
    captured = {bytes.fromhex(line["hex"]) for line in lines if line["sensor"] == "polar"}
    for family, start in (("polar-h10", H10_START), ("polar-verity", VERITY_START)):
        bench = polar(family)
        for command in ("01 02", start, "03 02"):
            assert (await bench.send(command))[0] in captured


async def test_an_h10_streams_on_after_its_connection_ends():
    bench = polar("polar-h10")
    assert {len(frame) for frame in (await bench.send(H10_START, then_s=1))[1:]} == {226}
    bench.sensor.disconnect()
    assert bench.sensor.is_streaming


def pack(samples):
    packer = DeltaPacker()
    packer.add([tuple(sample) for sample in samples.tolist()])
    return packer.take_full_frame(), len(samples) - len(packer)


@pytest.mark.parametrize(("swing", "count"), [(0, 130), (16_000, 36)])
def test_a_verity_frame_holds_fewer_samples_the_more_they_move(swing, count):
    assert pack(np.outer((-1) ** np.arange(140), [swing] * 3))[1] == count


@given(st.integers(0, 2**32), st.lists(st.integers(0, 15), min_size=14, max_size=14))
def test_delta_frames_decode_to_what_was_packed(seed, bits):
    sizes = np.repeat(2 ** np.array(bits), 10)[:, None]
    samples = np.random.default_rng(seed).integers(-sizes, sizes, (140, 3))
    body, count = pack(samples)
    decoder = PolarDecoder(StreamInfo("", 52, 8, 2000, 2.5, decoding={"acc_factor": 1, "gyr_factor": 0.25}))
    (frame,) = decoder.decode(control.DATA, struct.pack("<BQB", 5, 0, 0x80) + body)
    assert len(body) + 10 <= 229
    np.testing.assert_array_equal(frame.gyr_dps * 4, samples[:count])


def subscribe(path, reference=99):
    return f"01 {reference:02x}" + path.encode().hex()


@pytest.mark.parametrize(
    ("commands", "status"),
    [
        ([subscribe("/Meas/IMU6/50")], 501),
        ([subscribe("/Meas/Imu6/52")], 404),
        (["04 63" + b"/Info\0".hex(), subscribe("/Meas/Acc/13")], 429),
        ([subscribe("/Meas/Acc/13", reference) for reference in (1, 2, 3, 4, 99)], 507),
    ],
)
async def test_movesense_statuses(commands, status):
    heard = await Bench("movesense", movesense.COMMAND, movesense.DATA).send(*commands)
    assert struct.pack("<BBH", 1, 99, status) in heard


@pytest.mark.parametrize(("path", "lengths"), [("Acc/52", {54}), ("IMU6/52", {102}), ("IMU6/104", {152, 48})])
async def test_movesense_packet_lengths(path, lengths):
    heard = await Bench("movesense", movesense.COMMAND, movesense.DATA).send(subscribe(f"/Meas/{path}"))
    assert {len(packet) for packet in heard[1:]} == lengths


async def test_a_dot_sends_padded_payloads_only_on_the_modes_characteristic():
    bench = Bench("movella-dot", movella_dot.MEASUREMENT, movella_dot.MEDIUM_PAYLOAD)
    assert await bench.send("01 01 1a") == []
    heard = await bench.send("01 00 1a", "01 01 15")
    assert {len(packet) for packet in heard} == {40}
    assert set(np.diff([struct.unpack_from("<I", packet)[0] for packet in heard])) == {16667}


@pytest.mark.parametrize(("running", "rate_hz"), [(True, 30), (False, 120), (False, 50)])
async def test_a_dot_silently_keeps_its_rate(running, rate_hz):
    bench = Bench("movella-dot", movella_dot.MEASUREMENT)
    await bench.send(f"01 0{running:d} 15")
    before = bench.sensor.read(movella_dot.DEVICE_CONTROL)
    bench.sensor.write(movella_dot.DEVICE_CONTROL, movella_dot.rate_command(before, rate_hz))
    assert bench.sensor.read(movella_dot.DEVICE_CONTROL) == before
    with pytest.raises(GattError):
        bench.sensor.write(movella_dot.DEVICE_CONTROL, before[:26])


async def test_a_witmotion_obeys_only_when_unlocked_and_unhurried():
    bench, unlock, fast = (
        Bench("witmotion", witmotion.COMMAND, witmotion.DATA),
        "ff aa 69 88 b5",
        "ff aa 03 09 00",
    )
    assert {len(packet) for packet in await bench.send(fast, then_s=0.5)} == {20}
    bench.sensor.write(witmotion.COMMAND, bytes.fromhex(unlock))
    assert {len(packet) for packet in await bench.send(fast, then_s=0.5)} == {20}
    heard = await bench.send(unlock, fast, then_s=10)
    assert len(heard[-1]) == 80
    assert len(heard) * 4 / 10.1 == pytest.approx(99.26, abs=0.5)


METAWEAR_START = ["03 03 a8 03", "03 05 01", "03 02 01 00", "03 01 01"]


@pytest.mark.parametrize("left_out", [None, *METAWEAR_START])
async def test_a_metamotion_needs_every_step(left_out):
    commands = [command for command in METAWEAR_START if command != left_out]
    heard = await Bench("metawear", metawear.COMMAND, metawear.DATA).send(*commands)
    assert {(packet[:2], len(packet)) for packet in heard} == (set() if left_out else {(b"\x03\x05", 20)})


@pytest.mark.parametrize("command", ["03 03 28 0c", "03 1c 01", "13 07 01", "03 01", "11 09 06 00"])
async def test_a_metamotion_s_ignores_the_other_chips_commands(command):
    bench = Bench("metawear", metawear.COMMAND, metawear.DATA)
    assert await bench.send(command) == []
    assert list(bench.sensor.refused) == [bytes.fromhex(command)]
