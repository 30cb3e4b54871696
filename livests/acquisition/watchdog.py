"""Notice when a connected sensor has stopped giving samples."""

from firmware_protocols.types import Decoder, Frame, MalformedPacket, StreamInfo
from livests.entries import Packet

SILENCE_S = 1.5
"""How long past its normal frame interval a sensor may be quiet. A dead daemon gives no other sign."""
_SPARE_FRAMES = 2  # that one stream may lose in a row while the other shows the link to be alive


class Watchdog:
    """Only samples count as a sign of life: not battery levels, other apps' streams or unreadable packets."""

    def __init__(self, decoder: Decoder, info: StreamInfo, now_s: float) -> None:
        self._decoder, self._interval_s = decoder, info.frame_interval_s
        self._acc_s = now_s
        self._gyr_s = None if info.gyr_range_dps is None else now_s
        self._unreadable = 0

    def hear(self, packet: Packet) -> None:
        try:
            decoded = self._decoder.decode(packet.characteristic, packet.data)
        except MalformedPacket:
            self._unreadable += 1
            return
        for frame in decoded:
            if isinstance(frame, Frame):
                self._unreadable = 0
                if frame.has_acceleration:
                    self._acc_s = packet.at_s
                if frame.gyr_dps is not None and self._gyr_s is not None:
                    self._gyr_s = packet.at_s

    @property
    def due_s(self) -> float:
        """When the sensor must be given up, unless more is heard."""
        heard_s = (self._acc_s, self._acc_s if self._gyr_s is None else self._gyr_s)
        latest_s = min(max(heard_s), min(heard_s) + _SPARE_FRAMES * self._interval_s)
        return latest_s + self._interval_s + SILENCE_S

    @property
    def complaint(self) -> str:
        if self._unreadable > _SPARE_FRAMES:
            return (
                "The sensor's packets cannot be read. They may be cut short: use a Bluetooth 4.2 or later "
                "adapter. If that does not help, send us the file from 'livests doctor --out'."
            )
        return "The sensor has gone silent. Bring it closer and check its battery."
