"""Decoders and handshakes, given what no sensor should send."""

import contextlib
import functools
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.link_rig import Rig
from firmware_protocols import movella_dot, movesense, witmotion
from firmware_protocols.polar import control
from firmware_protocols.registry import FAMILIES, recognise
from firmware_protocols.steps import Expect, Read, Write
from firmware_protocols.types import (
    G_MS2,
    Advertisement,
    Battery,
    Button,
    Frame,
    MalformedPacket,
    ProtocolError,
    Request,
    Stamp,
    StreamInfo,
)
from livests.entries import Packet


@pytest.fixture(params=FAMILIES)
async def exchange(request):
    """A family, its settings, and all that its virtual sensor sent."""
    async with Rig(request.param) as rig:
        await rig.clock.advance(0.5)
    packets = [entry for entry in rig.entries if isinstance(entry, Packet) and entry.via != "write"]
    return FAMILIES[request.param], rig.health.info, packets


@st.composite
def damaged(draw, data):
    """Random bytes seldom get past a header, so most draws are a real packet with a piece replaced."""
    first = draw(st.integers(0, len(data)))
    last = draw(st.sampled_from([first, first + 1, first + 4, len(data)]))
    return draw(st.just(data[:first]) | st.binary(max_size=250)) + draw(st.binary(max_size=4)) + data[last:]


def test_no_bytes_crash_a_decoder(exchange):
    family, info, packets = exchange

    @settings(max_examples=80)
    @given(st.data())
    def check(data):
        decoder = family.decoder(info)
        for packet in data.draw(st.lists(st.sampled_from(packets), min_size=1, max_size=3)):
            with contextlib.suppress(MalformedPacket):
                for item in decoder.decode(packet.characteristic, data.draw(damaged(packet.data))):
                    assert_sound(item)

    check()


def test_a_packet_cut_anywhere_crashes_no_decoder(exchange):
    family, info, packets = exchange
    for packet in {(packet.characteristic, packet.data[:1]): packet for packet in packets}.values():
        for length in range(len(packet.data)):
            with contextlib.suppress(MalformedPacket):
                for item in family.decoder(info).decode(packet.characteristic, packet.data[:length]):
                    assert_sound(item)


def assert_sound(item):
    if isinstance(item, Battery):
        assert 0 <= item.percent <= 100
    elif isinstance(item, Frame):
        assert len(item) > 0
        for values in (item.acc_ms2, item.gyr_dps):
            assert values is None or (values.shape == (len(item), 3) and np.isfinite(values).all())
    else:
        assert isinstance(item, Button)


def converse(script, answer):
    """Run a script without a link. Returns its result and its writes."""
    reply, writes = None, []
    for _ in range(1000):
        try:
            step = script.send(reply)
        except StopIteration as end:
            return end.value, writes
        writes += [step.data] if isinstance(step, Write) else []
        reply = answer(step) if isinstance(step, Read | Expect) else None
    pytest.fail("the script does not end")


def answer_from(queue, step):
    """The next packet that the step would accept."""
    for index, (characteristic, data) in enumerate(queue):
        if characteristic == step.characteristic and (isinstance(step, Read) or step.matches(data)):
            return queue.pop(index)[1]
    return None


def test_a_damaged_reply_ends_a_handshake_only_with_an_explanation(exchange):
    family, _, packets = exchange

    @settings(max_examples=60)
    @given(st.data())
    def check(data):
        queue = [(packet.characteristic, packet.data) for packet in packets]
        index = data.draw(st.integers(0, min(len(queue) - 1, 16)))
        queue[index] = (queue[index][0], data.draw(damaged(queue[index][1])))
        with contextlib.suppress(ProtocolError):
            info, _ = converse(family.start(Request()), functools.partial(answer_from, queue))
            assert info.rate_hz > 0
            assert family.decoder(info).decode("unknown", b"") == []

    check()


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_a_sensor_that_never_answers_is_explained(family):
    with pytest.raises(ProtocolError, match=r"\. [A-Z].*\.$"):  # a cause, then a remedy
        converse(family.start(Request()), lambda step: None)


def decoder_of(family, **decoding):
    return FAMILIES[family].decoder(StreamInfo(family, 104, 8, 2000, 0.1, decoding=decoding))


class TestMovesense:
    values = np.arange(48, dtype="<f4")
    payload = struct.pack("<I", 7) + values.tobytes()
    first, second = b"\x02\x63" + payload[:150], b"\x03\x63" + payload[150:]

    def decode(self, *packets):
        decoder = decoder_of("movesense", reference=99)
        return [item for packet in packets for item in decoder.decode(movesense.DATA, packet)]

    def test_joins_a_packet_split_within_a_float(self):
        (frame,) = self.decode(self.first, self.second)
        assert np.vstack([frame.acc_ms2, frame.gyr_dps]).ravel().tolist() == self.values.tolist()

    def test_drops_a_part_whose_other_half_is_lost(self):
        assert len(self.decode(self.second, self.first, self.first, self.second, self.second)) == 1

    @pytest.mark.parametrize("value", [np.nan, np.inf, 1e30])
    def test_refuses_what_is_no_measurement(self, value):
        with pytest.raises(MalformedPacket):
            self.decode(b"\x02\x63" + struct.pack("<I6f", 7, value, 0, 0, 0, 0, 0))

    @pytest.mark.parametrize("status", [b"", b"\xc8\x00"])
    def test_reads_both_forms_of_hello(self, status):
        about = movesense.identity(b"\x01\x61" + status + b"\x01123\0Flash\0AA\0app\x002.3\0")
        assert (about["serial"], about["firmware"]) == ("123", "2.3")


class TestPolar:
    @pytest.mark.parametrize("size", [1, 2, 3])
    def test_plain_frames_of_each_width_ignore_the_factor(self, size):
        body = b"".join(value.to_bytes(size, "little", signed=True) for value in (-100, 0, 127))
        data = struct.pack("<BQB", 2, 5, size - 1) + body
        (frame,) = decoder_of("polar-h10", acc_factor=0.5).decode(control.DATA, data)
        np.testing.assert_allclose(frame.acc_ms2 / G_MS2, [[-0.1, 0, 0.127]])

    def test_ignores_another_apps_stream(self):
        ecg = struct.pack("<BQB", 0, 5, 0) + bytes(9)
        assert decoder_of("polar-h10", acc_factor=1).decode(control.DATA, ecg) == []

    def test_joins_a_reply_in_parts_past_an_unsolicited_stop(self):
        parts = ["f0 01 02 00 01 00 02 19", "01 02", "f0 03 05 00 00", "f0 01 02 00 00 00 32 00"]
        queue = [(control.CONTROL, bytes.fromhex(part)) for part in parts]
        reply, _ = converse(control.ask(b"\x01\x02", 1.0), functools.partial(answer_from, queue))
        assert control.accepted(reply) == {control.RATE: (25, 50)}


@pytest.mark.parametrize(("kind", "size"), [(5, 4), (6, 4), (7, 4), (5, 8)])
def test_a_dots_click_carries_its_time(kind, size):
    report = (bytes([kind, size]) + (1234).to_bytes(size, "little")).ljust(36, b"\0")
    assert decoder_of("movella-dot").decode(movella_dot.REPORTS, report) == [Button(Stamp(1234, 1000))]


def test_a_dot_going_to_sleep_is_no_click():
    assert decoder_of("movella-dot").decode(movella_dot.REPORTS, b"\x04" + bytes(35)) == []


def test_a_witmotion_reply_between_frames_loses_no_sample():
    motion, volts = b"\x55\x61" * 10, b"\x55\x71" + struct.pack("<2H14x", 0x64, 379)
    frame, battery = decoder_of("witmotion").decode(witmotion.DATA, motion + volts + motion)
    assert (len(frame), battery) == (2, Battery(50))


@pytest.mark.parametrize(
    ("advertisement", "family"),
    [
        (Advertisement("Movesense 223430000019"), "movesense"),
        (Advertisement("Polar H10 A1B2C3D4"), "polar-h10"),
        (Advertisement("Polar Sense A1B2C3D4"), "polar-verity"),
        (Advertisement("Polar OH1 A1B2C3D4"), "polar-verity"),
        (Advertisement("Xsens Dot"), "movella-dot"),
        (Advertisement("Movella DOT"), "movella-dot"),
        (Advertisement("WT901BLE68"), "witmotion"),
        (Advertisement("Left leg", ("326a9000-85cb-9195-d9dd-464cfbbae75a",)), "metawear"),
        (Advertisement("WTVB01-BT50", (witmotion.SERVICE,)), None),
        (Advertisement("Polar Vantage", company_ids=(0x6B,)), None),
        (Advertisement(), None),
    ],
)
def test_recognition(advertisement, family):
    assert recognise(advertisement) is FAMILIES.get(family)
