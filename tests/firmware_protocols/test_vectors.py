"""Every line of ../shared/sensors/packets.jsonl: captured packets and the makers' own test vectors."""

import json
from collections import Counter

import numpy as np
import pytest

from firmware_protocols import metawear, movella_dot, movesense, witmotion
from firmware_protocols.polar import control
from firmware_protocols.registry import FAMILIES
from firmware_protocols.types import G_MS2, Battery, Button, MalformedPacket, StreamInfo

POLAR_SETTINGS = {"rate_hz": 0, "resolution": 1, "range": 2, "channels": 4, "factor": 5}


def decode(family, characteristic, data, acc_range_g=8, gyr_range_dps=2000, **decoding):
    info = StreamInfo(family, 50, acc_range_g, gyr_range_dps, 0.1, decoding=decoding)
    return FAMILIES[family].decoder(info).decode(characteristic, data)


def assert_values(frame, expect):
    units = {"acc_ms2": (frame.acc_ms2, 1), "acc_g": (frame.acc_ms2, G_MS2), "gyro_dps": (frame.gyr_dps, 1)}
    units["acc_mg"] = (frame.acc_ms2, G_MS2 / 1000)
    stated = units.keys() & expect.keys()
    assert stated
    assert len(frame) == expect["n"]
    for key in stated:
        values, unit = units[key]
        np.testing.assert_allclose(values / unit, expect[key], rtol=0, atol=expect["tolerance"] + 1e-9)


def movesense_data(data, settings, expect):
    stream = settings["path"].split("/")[2]
    if stream not in ("Acc", "IMU6"):  # never asked for, so it can only come under another reference
        assert decode("movesense", movesense.DATA, data, reference=1) == []
        return
    gyr_range_dps = 2000 if stream == "IMU6" else None
    (frame,) = decode("movesense", movesense.DATA, data, gyr_range_dps=gyr_range_dps, reference=99)
    assert (frame.stamp.ticks, frame.stamp.ticks_per_s, frame.stamped) == (
        expect["timestamp_ms"],
        1000,
        "first",
    )
    assert_values(frame, expect)


def movesense_reply(data, settings, expect):
    assert decode("movesense", movesense.DATA, data, reference=99) == []
    if settings["command"] == "HELLO":
        assert movesense.identity(data) == {}
    else:
        assert movesense.status(data) == expect["status"]


def movesense_command(data, settings, expect):
    assert (
        movesense.command(getattr(movesense, expect["command"]), expect["reference"], expect["path"]) == data
    )


def polar_data(data, settings, expect):
    factors = dict.fromkeys(("acc_factor", "gyr_factor"), settings.get("factor") or 1.0)
    if settings.get("truncated"):
        with pytest.raises(MalformedPacket):
            decode("polar-verity", control.DATA, data, **factors)
        return
    (frame,) = decode("polar-verity", control.DATA, data, **factors)
    assert (frame.stamp.ticks, frame.stamp.ticks_per_s, frame.stamped) == (
        expect["timestamp_ns"],
        10**9,
        "last",
    )
    assert_values(frame, expect)


def polar_reply(data, settings, expect):
    if "read" in settings:
        assert control.features(data) == set(expect["supported_types"])
        return
    reply = control.reply(data)
    stated = tuple(expect[key] for key in ("opcode", "type", "status", "more"))
    assert (reply.opcode, reply.kind, reply.status, reply.more) == stated
    wanted = {POLAR_SETTINGS[name]: tuple(values) for name, values in expect["settings"].items()}
    assert control.settings(reply.parameters) == wanted


def polar_command(data, settings, expect):
    chosen = {POLAR_SETTINGS[name]: values[0] for name, values in expect["settings"].items()}
    assert control.start_command(expect["type"], chosen) == data


def movella_dot_data(data, settings, expect):
    """Only mode 6 was captured. It lacks gravity and must never pass for our mode."""
    short_payload = movella_dot.MEDIUM_PAYLOAD.replace("2003", settings["characteristic"])
    assert decode("movella-dot", short_payload, data) == []
    with pytest.raises(MalformedPacket):
        decode("movella-dot", movella_dot.MEDIUM_PAYLOAD, data)
    # Its stamp and first vector lie where ours do.
    (frame,) = decode("movella-dot", movella_dot.MEDIUM_PAYLOAD, data.ljust(40, b"\0"))
    assert frame.stamp.ticks == expect["timestamp_us"]
    np.testing.assert_allclose(frame.acc_ms2[0], expect["free_acc_ms2"], atol=expect["tolerance"])


def movella_dot_reply(data, settings, expect):
    assert movella_dot.running_mode(data) == (expect["payload_mode"] if expect["running"] else None)


def movella_dot_command(data, settings, expect):
    if settings["characteristic"] == "2001":
        assert movella_dot.measurement_command(expect["start"], expect["payload_mode"]) == data
    else:
        as_read = b"\0" + data[1:24] + b"\x1e\0" + data[26:]
        assert movella_dot.rate_command(as_read, expect["output_rate_hz"]) == data


def witmotion_data(data, settings, expect):
    (frame,) = decode("witmotion", witmotion.DATA, data)
    assert frame.stamp is None
    assert_values(frame, expect)


def witmotion_reply(data, settings, expect):
    registers = witmotion.registers(data)
    assert registers == dict(enumerate(expect["registers"], start=expect["start_register"]))
    assert decode("witmotion", witmotion.DATA, data) == []
    if "version" in expect:
        assert witmotion.version(registers) == expect["version"]


def witmotion_command(data, settings, expect):
    if expect["meaning"] == "unlock":
        assert witmotion.command(witmotion.UNLOCK, witmotion.KEY) == data
    else:
        code = witmotion.RATE_CODES[int(expect["meaning"].removesuffix(" Hz"))][0]
        assert witmotion.command(witmotion.RATE, code) == data


def chip(name, module):
    implementations = {
        "BMI160": {metawear.ACC: 1, metawear.GYRO: 0},
        "BMI270": {metawear.ACC: 4, metawear.GYRO: 1},
    }
    return metawear.CHIPS[module, implementations[name][module]]


def decode_metawear(data, name="BMI160", samples=3, **ranges):
    register = "packed_register" if samples == 3 else "single_register"
    acc, gyr = (getattr(chip(name, module), register) for module in (metawear.ACC, metawear.GYRO))
    return decode(
        "metawear", metawear.DATA, data, samples=samples, acc_register=acc, gyr_register=gyr, **ranges
    )


def metawear_data(data, settings, expect):
    if "button_pressed" in expect:
        assert decode_metawear(data) == [Button()] * expect["button_pressed"]
    elif "raw" in expect:  # left running by an earlier connection
        assert decode_metawear(data, settings["chip"]) == []
    else:
        ranges = {"acc_range_g": settings.get("range_g", 8), "gyr_range_dps": settings.get("range_dps")}
        for name in settings["chip"].split(" or "):
            (frame,) = decode_metawear(data, name, expect["n"], **ranges)
            assert_values(frame, expect)


def metawear_reply(data, settings, expect):
    if "battery_percent" in expect:
        assert decode_metawear(data) == [Battery(expect["battery_percent"])]
    elif expect["present"]:
        assert metawear.module(data) == metawear.Module(expect["implementation"], expect["revision"])
        assert metawear.CHIPS[data[0], expect["implementation"]] is chip(expect["chip"], expect["module"])
    else:
        assert metawear.module(data) is None


def metawear_command(data, settings, expect):
    if "latency" in expect:
        keys = ("min_interval_ms", "max_interval_ms", "latency", "timeout_ms")
        assert metawear.connection_command(*(expect[key] for key in keys)) == data
    elif "range_g" in expect:
        assert chip(expect["chip"], metawear.ACC).configure(expect["rate_hz"], expect["range_g"]) == data
    else:
        for name in ("BMI160", "BMI270"):
            assert chip(name, metawear.GYRO).configure(expect["rate_hz"], expect["range_dps"]) == data


@pytest.mark.parametrize("sensor", ["movesense", "polar", "movella-dot", "witmotion", "metawear"])
@pytest.mark.parametrize("kind", ["data", "reply", "command"])
def test_packets_have_their_stated_values(shared, sensor, kind):
    check, seen = globals()[f"{sensor.replace('-', '_')}_{kind}"], Counter()
    for line in (shared / "sensors" / "packets.jsonl").read_text().splitlines():
        packet = json.loads(line)
        seen[packet["sensor"], packet["kind"]] += 1
        if (packet["sensor"], packet["kind"]) == (sensor, kind):
            check(bytes.fromhex(packet["hex"]), packet["settings"], packet["expect"])
    assert seen[sensor, kind]
    assert len(seen) == 15  # no line belongs to a sensor or kind that is not checked
