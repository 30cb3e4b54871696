import pytest

from tests.livests.recording.importers.lookalikes import chair_test


@pytest.fixture(scope="session")
def motion():
    return chair_test()


@pytest.fixture
def small_blocks(monkeypatch):
    """Make a short file span many blocks, as a long one does."""
    monkeypatch.setattr("livests.recording.text.BLOCK_BYTES", 20_000)
