"""A motion written as each maker's program would write it, and what the tests ask of the result."""

import json
import zipfile
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from firmware_protocols.types import G_MS2
from livests.detection import Detector
from livests.recording.importers import Hints, read_table
from livests.samples import joined
from simulators.body import Person

START = datetime(2024, 3, 5, 10, 0, 0)
UNIX_S = 1_709_632_800
PLAIN = "time_s,acc_x_g,acc_y_g,acc_z_g,gyr_x_dps,gyr_y_dps,gyr_z_dps"


@dataclass(frozen=True)
class Motion:
    time_s: np.ndarray
    acc_ms2: np.ndarray
    gyr_dps: np.ndarray

    @property
    def acc_g(self):
        return self.acc_ms2 / G_MS2

    @property
    def gyr_rad(self):
        return np.radians(self.gyr_dps)

    @property
    def rate_hz(self):
        return round((len(self.time_s) - 1) / self.time_s[-1])

    def ticks(self, per_s, first=0):
        return [str(first + round(time_s * per_s)) for time_s in self.time_s]

    def stamps(self, layout="%Y-%m-%d %H:%M:%S.%f", start=START):
        """To the millisecond."""
        times = [start + timedelta(milliseconds=round(time_s * 1000)) for time_s in self.time_s]
        return [time.strftime(layout.replace("%f", f"{time.microsecond // 1000:03}")) for time in times]


def chair_test(rate_hz=50, placement="thigh", rest_s=2, stands=3):
    person = Person("older", seed=1).rest(rest_s)
    if stands:
        person.chair_stands(stands)
    time_s = np.arange(int((person.end_s + 2) * rate_hz)) / rate_hz
    return Motion(time_s, *person.wear(placement, mounting="random").sample(time_s))


def table(header, *columns, sep=",", number="%.5f"):
    """Columns are lists of text, arrays of one or three numbers a row, or one text for every row."""
    count = max(len(column) for column in columns if not isinstance(column, str))
    cells = []
    for column in columns:
        if isinstance(column, np.ndarray):
            cells += [[number % value for value in part] for part in column.reshape(count, -1).T.tolist()]
        else:
            cells.append([column] * count if isinstance(column, str) else column)
    return "".join(
        f"{line}\n" for line in [*filter(None, [header]), *map(sep.join, zip(*cells, strict=True))]
    )


def plain(motion):
    return table(PLAIN, motion.time_s, motion.acc_g, motion.gyr_dps)


def save(folder, files, encoding="utf-8"):
    """Returns the path of the first."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return folder / next(iter(files))


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def read(path, notes=None, **hints):
    return joined(list(read_table(path, note=None if notes is None else notes.append, hints=Hints(**hints))))


def assert_same(samples, motion, *, gyroscope=True, time_s=0.0011):
    np.testing.assert_allclose(samples.time_s, motion.time_s, atol=time_s)
    np.testing.assert_allclose(samples.acc_ms2, motion.acc_ms2, atol=0.01)
    if gyroscope:
        np.testing.assert_allclose(samples.gyr_dps, motion.gyr_dps, atol=0.01)
    else:
        assert samples.gyr_dps is None


def rises(samples, placement="thigh", *, gyroscope=True):
    detector = Detector(placement, start="sitting")
    events = detector.feed(samples.time_s, samples.acc_ms2, samples.gyr_dps if gyroscope else None)
    return np.array([(e.start_s, e.end_s) for e in events + detector.finish() if e.kind == "sit_to_stand"])


def phyphox(m, sep=",", decimal="."):
    def one(name, unit, values):
        names = ["Time (s)", *(f"{name} {axis} ({unit})" for axis in "xyz"), f"Absolute ({unit})"]
        size = np.linalg.norm(values, axis=1)
        text = table(
            sep.join(f'"{n}"' for n in names), m.time_s + 0.007, values, size, sep=sep, number="%.9E"
        )
        return text.replace(".", decimal)

    return {
        "Accelerometer.csv": one("Acceleration", "m/s^2", m.acc_ms2),
        "Gyroscope.csv": one("Gyroscope", "rad/s", m.gyr_rad),
        "Linear Acceleration.csv": one("Linear Acceleration", "m/s^2", m.acc_ms2 - m.acc_ms2.mean(axis=0)),
        "meta/time.csv": '"event","experiment time","system time"\n"START",0.0,1.7E9\n"PAUSE",20.0,1.7E9\n',
        "meta/device.csv": '"property","value"\n"version","1.1.16"\n',
    }


def sensor_logger(m, *, android=True):
    def one(values):
        return table(
            "time,seconds_elapsed,z,y,x", m.ticks(1e9, UNIX_S * 10**9), m.time_s - 0.2, values[:, ::-1]
        )

    gravity = G_MS2 * m.acc_ms2 / np.linalg.norm(m.acc_ms2, axis=1, keepdims=True)
    return {
        **({"TotalAcceleration.csv": one(m.acc_ms2)} if android else {}),
        "Accelerometer.csv": one(m.acc_ms2 - gravity),
        "AccelerometerUncalibrated.csv": one(m.acc_g + 0.05),
        "Gravity.csv": one(gravity),
        "Gyroscope.csv": one(m.gyr_rad),
        "GyroscopeUncalibrated.csv": one(m.gyr_rad + 0.1),
        "Magnetometer.csv": one(gravity * 5),
        "Annotation.csv": "",
        "Metadata.csv": "version,device name,recording time,platform\n3,Phone,2024-03-05_10-00-00,android\n",
    }


def movella(m):
    title = f"sep=,\nDeviceTag:,Leg,,,\nOutputRate:,{m.rate_hz}Hz,,,\n\n"
    header = "PacketCounter,SampleTimeFine,Quat_W,Quat_X,Quat_Y,Quat_Z,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z"
    wrapping = [str(int(tick) % 2**32) for tick in m.ticks(1e6, 2**32 - 5_000_000)]
    counter = [str(row) for row in range(len(wrapping))]
    return {"Leg.csv": table(title + header, counter, wrapping, "1, 0, 0, 0", m.acc_ms2, m.gyr_dps, sep=", ")}


def metabase(m):
    def one(unit, values, early=0):
        """The gyroscope starts `early` samples sooner, yet both count `elapsed` from 0."""
        time_s = np.append(np.arange(-early, 0) / m.rate_hz, m.time_s)
        own, values = Motion(time_s, None, None), np.concatenate([values[:early], values])
        header = "epoch (ms),time (01:00),elapsed (s)," + ",".join(f"{axis}-axis ({unit})" for axis in "xyz")
        stamps = own.stamps("%Y-%m-%dT%H:%M:%S.%f")
        return table(header, own.ticks(1e3, UNIX_S * 1000), stamps, time_s - time_s[0], values)

    name = "A_MetaWear_2024-03-05T10.00.00.000_C42732BE255C_{}Hz_1.4.4.csv"
    return {
        name.format("Accelerometer_50.000"): one("g", m.acc_g),
        name.format("Gyroscope_100.000"): one("deg/s", m.gyr_dps, early=20),
    }


def witmotion(m):
    header = (
        "time DeviceName AccX(g) AccY(g) AccZ(g) AsX(°/s) AsY(°/s) AsZ(°/s) AngleX(°) AngleY(°) AngleZ(°)"
    )
    unpadded = [
        "{}-{}-{} {}:{}:{}:{}".format(*map(int, stamp.split())) for stamp in m.stamps("%Y %m %d %H %M %S %f")
    ]
    header = "Start time: 2024-3-5 10:0:0\n" + header.replace(" ", "\t")
    return {
        "wit.txt": table(header, unpadded, "WT901BLE68(c1:02)", m.acc_g, m.gyr_dps, m.acc_g * 9, sep="\t")
    }


def witmotion_chinese(m):
    names = [f"{name}{axis}({unit})" for name, unit in (("加速度", "g"), ("角速度", "°/s")) for axis in "XYZ"]
    text = table(",".join(["时间", "设备名称", *names]), m.stamps(" %H:%M:%S.%f"), "COM3", m.acc_g, m.gyr_dps)
    return {"wit.csv": text.encode("gbk")}


def movesense(m):
    stamps = [tick if row % 4 == 0 else "" for row, tick in enumerate(m.ticks(1e3, 81_234))]
    return {
        "log_acc_stream.csv": table("timestamp,x,y,z", stamps, m.acc_ms2),
        "log_gyro_stream.csv": table("timestamp,x,y,z", stamps, m.gyr_dps),
    }


def movesense_json(m):
    def one(key, values):
        vectors = [dict(zip("xyz", row, strict=True)) for row in values.tolist()]
        packets = [
            {key.lower(): {"Timestamp": int(tick), f"Array{key}": vectors[4 * n : 4 * n + 4]}}
            for n, tick in enumerate(m.ticks(1e3, 81_234)[::4])
        ]
        return json.dumps({"data": packets})

    return {"log_acc_stream.json": one("Acc", m.acc_ms2), "log_gyro_stream.json": one("Gyro", m.gyr_dps)}


def polar(m):
    def one(unit, values, number):
        header = "Phone timestamp;sensor timestamp [ns];" + ";".join(f"{axis} [{unit}]" for axis in "XYZ")
        ticks = m.ticks(1e9, 762_948_000_123_456_789)
        return table(header, m.stamps("%Y-%m-%dT%H:%M:%S.%f"), ticks, values, "", sep=";", number=number)

    return {
        "Polar_Sense_B1C2_20240305_100000_ACC.txt": one("mg", m.acc_g * 1000, "%.0f"),
        "Polar_Sense_B1C2_20240305_100000_GYRO.txt": one("dps", m.gyr_dps, "%.4f"),
    }


def _actigraph_title(m):
    return (
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife date format M/d/yyyy at {m.rate_hz}"
        " Hz  Filter Normal -----------,,\nStart Time 10:00:00,,\nStart Date 3/5/2024,,\n"
        "Epoch Period (hh:mm:ss) 00:00:00,,\n--------------------------------------------------,,\n"
    )


def _names(*sensors):
    return ",".join(f"{sensor} {axis}" for sensor in sensors for axis in "XYZ")


def actigraph_imu(m):
    header = f"{_actigraph_title(m)}Timestamp,{_names('Accelerometer')},Temperature,{_names('Gyroscope')}"
    return {"imu.csv": table(header, m.stamps("%m/%d/%Y %H:%M:%S.%f"), m.acc_g, "31.5", m.gyr_dps)}


def geneactiv(m):
    title = ["Device Type,GENEActiv   ", *[""] * 9, f"Measurement Frequency,{m.rate_hz} Hz", *[""] * 39]
    title += [line for axis in "xyz" for line in (f"Sensor type,MEMS accelerometer {axis}-axis", "Units,g")]
    text = table("\n".join(title + [""] * 44), m.stamps("%Y-%m-%d %H:%M:%S:%f"), m.acc_g, "48,0,24.5")
    return {"geneactiv.csv": text.replace("\n", "\r\n")}


def bids(m, placement="thigh", *, latency=True):
    stem = f"sub-01/motion/sub-01_task-5xsts_tracksys-{placement}"
    channels = [
        f"{kind}_{axis}\t{axis}\t{kind}\t{placement}\t{unit}\t{placement}\n"
        for kind, unit in (("ACCEL", "m/s^2"), ("GYRO", "deg/s"))
        for axis in "xyz"
    ] + ["latency\tn/a\tLATENCY\tn/a\ts\tn/a\n"] * latency
    return {
        f"{stem}_motion.tsv": table("", m.acc_ms2, m.gyr_dps, *[m.time_s] * latency, sep="\t"),
        f"{stem}_channels.tsv": "name\tcomponent\ttype\ttracked_point\tunits\tplacement\n"
        + "".join(channels),
        f"{stem}_motion.json": json.dumps({"TaskName": "5xsts", "SamplingFrequency": m.rate_hz}),
        "dataset_description.json": json.dumps({"Name": "visit", "BIDSVersion": "1.11.0"}),
    }


WITH_GYROSCOPE = {
    "phyphox": phyphox,
    "phyphox with decimal commas": lambda m: phyphox(m, ";", ","),
    "phyphox with tabs": lambda m: phyphox(m, "\t", ","),
    "Sensor Logger on Android": sensor_logger,
    "Sensor Logger on iOS": lambda m: sensor_logger(m, android=False),
    "Movella DOT": movella,
    "MetaBase": metabase,
    "WitMotion": witmotion,
    "WitMotion in Chinese": witmotion_chinese,
    "Movesense": movesense,
    "Movesense JSON": movesense_json,
    "Polar": polar,
    "Axivity AX6": lambda m: {"ax6.csv": table("", m.stamps(), m.acc_g, m.gyr_dps)},
    "ActiGraph IMU": actigraph_imu,
    "BIDS": bids,
    "BIDS without latency": lambda m: bids(m, latency=False),
}
WITHOUT_GYROSCOPE = {
    "Axivity AX3": lambda m: {"ax3.csv": table("", m.time_s + UNIX_S, m.acc_g)},
    "ActiGraph raw": lambda m: {"raw.csv": table(_actigraph_title(m) + _names("Accelerometer"), m.acc_g)},
    "GENEActiv": geneactiv,
}
LAYOUTS = WITH_GYROSCOPE | WITHOUT_GYROSCOPE


def _rows_changed(text, change):
    header, *rows = text.splitlines()
    return "\n".join([header, *map(change, rows)]) + "\n"


# Each takes the text of the plain table.
VARIATIONS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "aligned with spaces": lambda text: text.replace(",", "   ").replace("\n", "\n  "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: _rows_changed(
        text, lambda row: '"' + row.replace(",", '","').replace(".", ",") + '"'
    ),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: ("Müller\n" + text.replace("_dps", " (°/s)")).encode("cp1252"),
    "DOS code page": lambda text: ("Müller\n" + text.replace("_dps", " (°/s)")).encode("cp850"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "title rows": lambda text: "Chair test, 5 March\nAxes: x, y, z\nOffsets,0.1,0.2,0.3\n\n" + text,
    "header as a comment": lambda text: "# logged by hand\n# " + text,
    "blank rows": lambda text: text.replace("\n1.", "\n\n,,,,,,\n  \n1.") + ",,,,,,\n\n",
    "repeated header": lambda text: text.replace("\n2.0", f"\n{PLAIN}\n2.0"),
    "capitals": str.upper,
    "reversed columns": lambda text: "".join(",".join(row.split(",")[::-1]) + "\n" for row in text.split()),
    "trailing separator": lambda text: _rows_changed(text, lambda row: row + ","),
    "typographic minus": lambda text: text.replace("-", "\u2212"),
    "no last line end": str.rstrip,
    "cut off between values": lambda text: text + "99.0,0.1,0.2",
    "cut off in the last value": lambda text: text + "99.0,0.1,0.2,0.9,1.0,2.0,-1",
    "cut off, then saved again": lambda text: text + "99.0,0.1,0.2\n",
    "zero bytes after a power cut": lambda text: text + "\x00" * 200_000,
    "units row": lambda text: text.replace("_dps\n", "_dps\ns,g,g,g,-,-,-\n"),
    "comment": lambda text: text.replace("\n3.0", "\n#Second trial\n3.0"),
    "header with spaces": lambda text: text.replace(",", " ", 6),
    "tabs after commas": lambda text: text.replace(",", ",\t"),
    "unnamed index": lambda text: "," + _rows_changed(text, lambda row: "0," + row),
    "footer": lambda text: text + "End of data\n",
}
