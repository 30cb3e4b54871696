from datetime import datetime

import pytest

from livests.details import QUANTITIES
from livests.errors import InputError
from livests.settings import Settings, load_settings, new_recording_path, recordings_folder, settings_path


def loaded(text, encoding="utf-8"):
    settings_path().write_bytes(text.encode(encoding))
    return load_settings()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_are_read_as_windows_saves_them(encoding):
    settings = loaded('# Zoë\r\ncountdown_s\u00a0= 0\r\n[keys]\r\nstop = ["B", "PgUp"]\r\n', encoding)
    assert settings.countdown_s == 0
    assert [settings.action_of(key) for key in ("pageup", "left", "f5")] == ["stop", "undo", None]


def test_no_file_and_an_empty_file_give_the_defaults():
    assert load_settings() == loaded("") == Settings()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[keys]\nquit = "escape"', "must not quit"),
        ('[keys]\nstop = "x"\nundo = "x"', "two actions"),
        ('[keys]\nstop = "n"', "no key is left for 'note'"),
        ('[keys]\nstop = "pagedwn"', "is no key"),
        ('[keys]\njump = "j"', "is no action"),
        ("countdown = 3", "is no setting"),
        ("countdown_s = nan", "from 0 to 9"),
        ("sound = yes", "line 1"),
    ],
)
def test_a_mistake_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        loaded(text)


@pytest.mark.parametrize("participant", ["../x", "<script>", "a\\b:c", "", "é" * 300])
def test_a_participant_cannot_steer_the_file_name(participant):
    assert (
        new_recording_path(participant, datetime(2026, 1, 2)).resolve().parent
        == recordings_folder().resolve()
    )


def test_heights_are_taken_as_people_type_them():
    assert [QUANTITIES["height_m"].parse(text) for text in ("1.7", "1,70 m", "170", "170cm")] == [1.7] * 4
    with pytest.raises(InputError, match="Height must be"):
        QUANTITIES["height_m"].parse("5.7")
