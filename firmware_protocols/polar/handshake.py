"""Starting and stopping a Polar sensor."""

import math

from firmware_protocols import standard
from firmware_protocols.family import choose
from firmware_protocols.polar import control
from firmware_protocols.polar.control import ACC, FACTOR, GYRO, RANGE, RATE, SDK_MODE, Settings
from firmware_protocols.steps import Read, Script, Subscribe
from firmware_protocols.types import ProtocolError, Request, StreamInfo

# A frame is sent only when full, so the highest rate gives the least delay.
_FASTEST_HZ = 416
_PLAIN_FRAME_SAMPLES, _STILL_FRAME_SAMPLES = 36, 130
_REPLY_TIMEOUT_S = 10.0  # Polar's SDK allows 30 s, longer than anyone waits before trying again
_STOP_TIMEOUT_S = 1.0


def start(family: str, request: Request) -> Script[StreamInfo]:
    # The reads go first, because a Verity Sense may refuse notifications just after connecting.
    identity = yield from standard.read_identity()
    yield from ask_battery()
    offered = control.features((yield Read(control.CONTROL)) or b"")
    if ACC not in offered:
        raise ProtocolError("This Polar sensor offers no acceleration. Update its firmware with Polar's app.")
    yield Subscribe(control.CONTROL)
    yield Subscribe(control.DATA)
    for kind in sorted(offered & {ACC, GYRO}):  # streams outlive a broken connection
        yield from control.ask(bytes([control.STOP, kind]), _REPLY_TIMEOUT_S)
    sdk_mode = SDK_MODE in offered and (yield from _enter_sdk_mode())

    acc = _chosen((yield from _offer(ACC, sdk_mode)), request.rate_hz, "acceleration", request.acc_range_g, 8)
    decoding: dict[str, float] = {"sdk_mode": sdk_mode}
    gyr = None
    if request.gyroscope and GYRO in offered:  # first, so that it covers the first acceleration sample
        gyr = _chosen(
            (yield from _offer(GYRO, sdk_mode)), acc[RATE], "gyroscope", request.gyr_range_dps, 2000
        )
        decoding["gyr_factor"] = yield from _start_stream(GYRO, gyr)
    elif request.gyroscope and request.gyr_range_dps:
        raise ProtocolError("This Polar sensor has no gyroscope. Leave out --gyr-range.")
    decoding["acc_factor"] = yield from _start_stream(ACC, acc)
    return StreamInfo(
        family=family,
        rate_hz=acc[RATE],
        acc_range_g=acc[RANGE],
        gyr_range_dps=gyr[RANGE] if gyr else None,
        # The models with a gyroscope are those that compress their frames.
        frame_interval_s=(_STILL_FRAME_SAMPLES if GYRO in offered else _PLAIN_FRAME_SAMPLES) / acc[RATE],
        identity=identity,
        decoding=decoding,
    )


def _enter_sdk_mode() -> Script[bool]:
    """Without it a Verity Sense still streams, at 52 Hz."""
    answer = yield from control.ask(bytes([control.START, SDK_MODE]), _REPLY_TIMEOUT_S)
    return answer is not None and answer.status in (control.SUCCESS, control.ALREADY_SO)


def _offer(kind: int, sdk_mode: bool) -> Script[Settings]:
    opcode = control.GET_SDK_SETTINGS if sdk_mode else control.GET_SETTINGS
    offer = control.accepted((yield from control.ask(bytes([opcode, kind]), _REPLY_TIMEOUT_S)))
    if not all(key in offer and min(offer[key]) > 0 for key in (RATE, RANGE)):
        raise ProtocolError("The Polar sensor lists no rate or range. Update its firmware with Polar's app.")
    return offer


def _chosen(
    offer: Settings, rate_hz: float | None, what: str, wanted_range: float | None, usual_range: float
) -> dict[int, float]:
    """The device wants a value for every setting that it lists, except the factor."""
    chosen = {key: values[0] for key, values in offer.items() if key != FACTOR}
    chosen[RATE] = choose("rate", rate_hz, offer[RATE], _FASTEST_HZ)
    chosen[RANGE] = choose(f"{what} range", wanted_range, offer[RANGE], usual_range)
    return chosen


def _start_stream(kind: int, chosen: dict[int, float]) -> Script[float]:
    """Returns the factor that scales its samples."""
    answer = yield from control.ask(control.start_command(kind, chosen), _REPLY_TIMEOUT_S)
    factor = control.accepted(answer).get(FACTOR, (1.0,))[0]
    if not 0 < factor < math.inf:
        raise ProtocolError("The Polar sensor sent an impossible scale. Switch it off and on.")
    return factor


def ask_battery(info: StreamInfo | None = None) -> Script[None]:
    yield Read(standard.BATTERY_LEVEL)


def stop(info: StreamInfo | None) -> Script[None]:
    """An H10 that is left streaming drains its battery, and SDK mode keeps heart rate off."""
    kinds = [ACC]
    if info is None or info.gyr_range_dps is not None:
        kinds.append(GYRO)
    if info is None or info.decoding.get("sdk_mode"):
        kinds.append(SDK_MODE)
    for kind in kinds:
        yield from control.ask(bytes([control.STOP, kind]), _STOP_TIMEOUT_S)
