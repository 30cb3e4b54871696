import time

import pytest

from livests.cli.home.history import STORIES, fill
from livests.home.store import Store
from tests.clinic import livests


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('homes') / 'homes.db'}"
    with Store(url, create=True) as store:
        fill(store, time.time(), STORIES[:1])
    return url


def report(database, out, *options):
    done = livests("home", "report", "--db", database, "--id", "alder", "--out", out, *options)
    assert done.exit_code == 0, done.stderr
    return out.read_text(encoding="utf-8")


def test_the_outcome_comes_first_then_norms_days_and_quality(database, tmp_path):
    page = report(database, tmp_path / "a.html")
    positions = [
        page.index(text)
        for text in (" rises a day<", "Löppönen", "Mean period", "Rises seen", "Data quality")
    ]
    assert positions == sorted(positions)
    assert "<script" not in page
    assert "http" not in page.replace("http-equiv", "")


def test_a_period_without_data_shows_no_figure_rather_than_zero(database, tmp_path):
    page = report(database, tmp_path / "a.html", "--from", "2020-01-01", "--to", "2020-01-07")
    assert "Too little data" in page
    assert "<rect class" not in page
