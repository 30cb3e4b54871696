"""What cannot be read is refused in one line that names the cause."""

import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livests.errors import InputError
from livests.recording.text import MAX_LINE_BYTES
from tests.livests.recording.importers import lookalikes as like
from tests.livests.recording.importers.lookalikes import chair_test, read, save, table

STILL = chair_test(rest_s=1, stands=0)
TEXT = like.plain(STILL)


def _with_line(line):
    lines = TEXT.splitlines()
    return "\n".join([*lines[:60], line, *lines[61:]]) + "\n"


CASES = {
    "is empty": "\n \n",
    "a header but no samples": like.PLAIN + "\n",
    "neither a livests recording nor a table": "Dear Anna,\nhere is the file.\n",
    "binary file": np.random.default_rng(0).integers(0, 3, 4000).astype("<i2").tobytes() + b"\xff",
    "no time column and states no rate.*--rate": table("x,y,z", STILL.acc_g),
    "at 5 Hz.*too slow": table("t,x,y,z", STILL.time_s * 10, STILL.acc_g),
    "at 1000 Hz.*too fast": table("time_s,x,y,z", STILL.time_s / 20, STILL.acc_g),
    "time goes backwards by 0.02 s": table("t,x,y,z", STILL.time_s[::-1], STILL.acc_g),
    "decimal commas need semicolons": TEXT.replace(".", ","),
    "activity counts": "timestamp,axis1,axis2,axis3,steps\n0,12,3,4,1\n60,0,0,0,0\n",
    "no z column": TEXT.replace("gyr_z_dps", "note"),
    "5 columns and no header": table("", STILL.time_s, STILL.acc_g, "7"),
    "zero or missing throughout": table("t,x,y,z", STILL.time_s, "0,0,0"),
    "thousands separators": table("t;x;y;z", STILL.time_s, "3;4", ["987", "1.012"] * 75, sep=";"),
    "line 61: 'oops' is not a number": _with_line("1.18,oops,0,1,0,0,0"),
    "line 61: it has 3 values": _with_line("1.18,0,0"),
    "line 61: it has 8 values": _with_line("1.18,0,0,1,0,0,0,5"),
    "line 61: it has no time": _with_line(",0,0,1,0,0,0"),
    "line 61: the ',' in '1,234' may mark": _with_line('1.18,0,0,1,"1,234",0,0'),
    f"a line of over {MAX_LINE_BYTES} bytes": _with_line("1" * (MAX_LINE_BYTES + 1)),
    "damaged or incomplete archive": gzip.compress(TEXT.encode())[:-50],
    "damaged or incomplete": b"PK\x03\x04" + bytes(100),
}


@pytest.mark.parametrize("cause", CASES)
def test_refusal(cause, tmp_path):
    with pytest.raises(InputError, match=cause) as refusal:
        read(save(tmp_path, {"a.csv": CASES[cause]}))
    assert str(refusal.value).startswith(str(tmp_path / "a.csv"))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"xl/workbook.xml": ""}, "is a spreadsheet"),
        ({"log.bin": "", "photo.jpg": ""}, "no table of acceleration"),
        ({f"{n}.csv": "" for n in range(201)}, "over 200 files"),
        ({"a.csv": TEXT, "b.csv": TEXT}, "2 recordings: a.csv, b.csv. Unpack"),
        ({"a.csv": bytes(40 << 20)}, "unpacks past the limit"),
        (dict([next(iter(like.bids(STILL).items()))]), "needs sub-01.*_channels.tsv"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_archive_refusal(files, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(like.zipped(tmp_path / "a.zip", files))


def test_a_gzip_file_stops_at_the_limit(tmp_path):
    with pytest.raises(InputError, match="unpacks past the limit"):
        read(save(tmp_path, {"a.csv.gz": gzip.compress(TEXT.encode() + bytes(40 << 20))}))


SOUND = [next(iter(write(STILL).items())) for name, write in like.LAYOUTS.items() if "BIDS" not in name]
JUNK = [
    b"",
    b'"',
    b"\n",
    b",",
    b";",
    b"\t",
    b":",
    b"-",
    b"inf",
    b"nan",
    b"1e308",
    b"\x00",
    b"\xff",
    b"9" * 30,
]


@settings(max_examples=150)
@given(
    st.sampled_from(range(len(SOUND))),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), st.sampled_from(JUNK)), min_size=1, max_size=3),
)
def test_a_damaged_file_is_read_soundly_or_refused(tmp_path_factory, which, damage):
    name, content = SOUND[which]
    data = content.encode() if isinstance(content, str) else content
    for share, length, junk in damage:
        at = int(share**2 * len(data))
        data = data[:at] + junk + data[at + length :]
    folder = tmp_path_factory.getbasetemp() / f"damaged-{which}"
    with contextlib.suppress(InputError):
        time_s = read(save(folder, {name: data})).time_s
        assert time_s[0] == 0
        assert (np.diff(time_s) > 0).all()
