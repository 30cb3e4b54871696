import csv
import json
import shutil
import subprocess
import sysconfig

import numpy as np
import pytest

from livests.recording.samples import read_samples
from livests.samples import joined
from tests.clinic import json_lines, livests, record_trial


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    path = tmp_path_factory.mktemp("exports") / "visit.livests"
    settings = {"placements": ("thigh", "lumbar"), "faults": "lossy", "age_years": 93, "sex": "male"}
    return path, record_trial(path, note='=cmd\t"x"\n<b>', participant="=1+1/../x", **settings)


def export(path, out, *options):
    done = livests("export", path, "--out", out, *options)
    assert done.exit_code == 0, done.stderr
    return out


def rows_of(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **dialect))


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz"])
def test_the_plain_table_holds_the_samples_and_gives_the_same_rises(visit, tmp_path, name):
    table = export(visit[0], tmp_path / name, "--format", "csv")
    ours, again = joined(list(read_samples(visit[0]))), joined(list(read_samples(table)))
    np.testing.assert_allclose(again.time_s, ours.time_s, atol=1e-6)
    np.testing.assert_allclose(again.acc_ms2, ours.acc_ms2, atol=1e-5)
    ends = [
        [e["end_s"] for e in json_lines("analyze", file, "--placement", "thigh")]
        for file in (visit[0], table)
    ]
    assert len(ends[0]) == 10
    assert ends[1] == pytest.approx(ends[0], abs=0.05)
    assert "exists already" in livests("export", visit[0], "--out", table).stderr


def test_tables_of_events_and_results_keep_text_from_being_a_formula(visit, tmp_path):
    events = rows_of(export(visit[0], tmp_path / "e.csv", "--table", "events"))
    assert sum(row["kind"] == "sit_to_stand" and row["placement"] == "thigh" for row in events) == 5
    (result,) = rows_of(export(visit[0], tmp_path / "r.csv", "--table", "results"))
    assert float(result["time_s"]) == pytest.approx(visit[1].figures["time_s"], abs=1e-4)
    assert (result["participant"], result["notes.1.text"]) == ("'=1+1/../x", '\'=cmd "x" <b>')
    assert [row["marker"] for row in rows_of(export(visit[0], tmp_path / "m.csv", "--table", "markers"))] == [
        "go",
        "note",
    ]


def test_bids_stays_inside_its_folder_and_matches_its_channels(visit, tmp_path):
    folder = export(visit[0], tmp_path / "bids", "--format", "bids")
    assert list(tmp_path.iterdir()) == [folder]
    assert rows_of(folder / "participants.tsv", delimiter="\t")[0]["age"] == "89"
    motions = sorted(folder.glob("sub-*/motion/*_motion.tsv"))
    assert len(motions) == 2
    channels = rows_of(
        motions[0].with_name(motions[0].name.replace("motion.tsv", "channels.tsv")), delimiter="\t"
    )
    assert np.loadtxt(motions[0]).shape[1] == len(channels) == 7


def test_bids_passes_the_official_validator(visit, tmp_path):
    validator = shutil.which("bids-validator-deno", path=sysconfig.get_path("scripts"))
    if validator is None:
        pytest.skip("needs the BIDS validator: pip install '.[validators]'")
    folder = export(visit[0], tmp_path / "bids", "--format", "bids")

    def errors():
        report = subprocess.run(
            [validator, "--json", folder], capture_output=True, text=True, check=False
        ).stdout
        return [
            issue["code"] for issue in json.loads(report)["issues"]["issues"] if issue["severity"] == "error"
        ]

    assert errors() == []
    next(folder.glob("sub-*/motion/*_motion.json")).write_text("{}")
    assert errors() != []


@pytest.mark.parametrize(
    ("assessment", "loinc"),
    [
        ("5xsts", set()),
        ("30s", {"66247-8"}),
        ("tug", {"89423-8"}),
        ("sppb", {"66253-6", "66254-4", "66255-1"}),
        ("seat-heights", set()),
    ],
)
def test_fhir_is_valid_and_uses_only_confirmed_codes(tmp_path, assessment, loinc):
    models = pytest.importorskip("fhir.resources.R4B.bundle", reason="needs: pip install '.[validators]'")
    record_trial(tmp_path / "a", note="<script>", assessment=assessment, participant="<script>")
    text = export(tmp_path / "a", tmp_path / "a.json", "--format", "fhir").read_text()
    observations = [entry.resource for entry in models.Bundle.model_validate_json(text).entry]
    assert {c.code for o in observations for c in o.code.coding if c.system == "http://loinc.org"} == loinc
    assert all(o.valueQuantity.value > 0 and o.subject.identifier.value == "<script>" for o in observations)


def test_fhir_gives_no_value_for_a_cancelled_trial(visit, tmp_path):
    copy = shutil.copy(visit[0], tmp_path / "copy.livests")
    assert livests("markers", copy, "--add", "cancel", "--at", "12").exit_code == 0
    (entry,) = json.loads(export(copy, tmp_path / "a.json", "--format", "fhir").read_text())["entry"]
    assert "valueQuantity" not in entry["resource"]
    assert (entry["resource"]["status"], entry["resource"]["dataAbsentReason"]["coding"][0]["code"]) == (
        "amended",
        "error",
    )
