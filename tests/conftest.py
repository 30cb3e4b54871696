import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Other people's recordings and packets, which are kept beside the project and never in it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the reference recordings in ../shared")
    return folder


@pytest.fixture(autouse=True)
def own_folders(tmp_path_factory, monkeypatch):
    """Keep tests away from the user's settings and recordings, and from the computer's Bluetooth."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("LIVESTS_HOME", str(home))
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={home}/no-bus")
    return home


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI installs everything, so there a skip means that a check has silently stopped running."""
    report = yield
    if report.skipped and os.environ.get("LIVESTS_NO_SKIPS") and "../shared" not in str(report.longrepr):
        report.outcome = "failed"
    return report
