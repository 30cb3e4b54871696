"""Other people's exports, and a real chair test rewritten."""

from dataclasses import astuple

import numpy as np
import pytest

from firmware_protocols.types import G_MS2
from livests.errors import InputError
from tests.livests.recording.importers import lookalikes as like
from tests.livests.recording.importers.lookalikes import read, rises, save


@pytest.mark.parametrize(
    ("name", "count", "rate_hz", "first_g", "gyroscope"),
    [
        ("axivity_ax3_unix_time", 210, 100, (0.328, 0.984, 0.203), False),
        ("axivity_ax6_text_time", 210, 100, (0.007, 0.071, 0.009), True),
        ("actigraph_raw", 289, 90, (-0.004, -0.008, 0.961), False),
        ("geneactiv", 200, 100, (-0.421, -0.675, 0.305), False),
        ("sensor_logger_total_acceleration", 299, 100, (-0.041, 0.446, 0.894), False),
        ("metabase_accelerometer", 152, 12.5, (-0.147, 0.702, -0.276), True),
    ],
)
def test_export_is_read(name, count, rate_hz, first_g, gyroscope, shared):
    samples = read(shared / "imports" / f"{name}.csv")
    assert len(samples) == count
    assert (count - 1) / samples.time_s[-1] == pytest.approx(rate_hz, rel=0.011)
    assert samples.acc_ms2[0] / G_MS2 == pytest.approx(first_g, abs=0.001)
    assert (samples.gyr_dps is not None) == gyroscope


def test_the_metabase_pair_is_aligned_on_epoch(shared):
    acc, gyr = (
        np.loadtxt(shared / "imports" / f"metabase_{name}.csv", delimiter=",", skiprows=1, usecols=(0, 3))
        for name in ("accelerometer", "gyroscope")
    )
    samples = read(shared / "imports" / "metabase_accelerometer.csv")
    np.testing.assert_allclose(samples.gyr_dps[:, 0], np.interp(acc[:, 0], *gyr.T, right=np.nan), atol=0.01)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("metabase_gyroscope", "only a gyroscope.*metabase_accelerometer.csv"),
        ("phyphox_custom_experiment", "in m/s2 at 4.99 Hz.*too slow"),
        ("phyphox_linear_acceleration", "gravity was removed.*Acceleration with g"),
        ("movella_dot_extended_euler", "only free.*Rate Quantities"),
        ("actigraph_epoch_counts", "activity counts.*raw data"),
    ],
)
def test_export_is_refused(name, cause, shared):
    with pytest.raises(InputError, match=cause):
        read(shared / "imports" / f"{name}.csv")


@pytest.fixture(scope="module", params=["lumbar", "thigh"])
def real(request, shared):
    samples = read(shared / "corpus" / "recordings" / "bench" / f"{request.param}_02_5sts.csv.gz")
    motion = like.Motion(samples.time_s, samples.acc_ms2, samples.gyr_dps)
    return (
        request.param,
        motion,
        {used: rises(motion, request.param, gyroscope=used) for used in (True, False)},
    )


@pytest.mark.parametrize("name", like.LAYOUTS)
def test_a_real_chair_test_gives_the_same_rises_in_each_layout(name, real, tmp_path):
    placement, motion, expected = real
    found = rises(read(save(tmp_path, like.LAYOUTS[name](motion))), placement)
    assert len(found) == 5
    np.testing.assert_allclose(found, expected[name in like.WITH_GYROSCOPE], atol=0.1)


def test_a_real_chair_test_gives_the_same_samples_however_it_is_saved(real, tmp_path):
    text = like.plain(real[1])
    clean = read(save(tmp_path, {"a.csv": text}))
    for name, change in like.VARIATIONS.items():
        np.testing.assert_equal(astuple(read(save(tmp_path, {"a.csv": change(text)}))), astuple(clean), name)
