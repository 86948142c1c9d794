import json

import pytest

STUDY = """title = "Iron"
unit = "mg/L"
rules = ["limits.toml"]
[experiments.a]
kind = "trueness"
data = "a.csv"
"""
LIMITS = 'title = "Limits"\nsource = "Set for this test"\n[[criteria]]\nfigure = "abs_error"\nmax = 0.3\n'


@pytest.fixture
def study(tmp_path):
    def write(found="10.3", study=STUDY, header="sample,reference,found"):
        (tmp_path / "a.csv").write_text(f"{header}\nA,10.0,{found}\nB,5.0,5.1\n", "utf-8")
        (tmp_path / "limits.toml").write_text(LIMITS, "utf-8")
        (tmp_path / "study.toml").write_text(study, "utf-8")
        return tmp_path / "study.toml"

    return write


@pytest.mark.parametrize(
    ("found", "verdict", "status"), [("10.3", "pass", 0), ("10.31", "fail", 1), ("<11", "incomplete", 3)]
)
def test_the_exit_status_is_the_verdict(cli, study, found, verdict, status):
    ran = cli("check", study(found), "--json")
    assert (json.loads(ran.out)["verdict"], ran.status) == (verdict, status)
    assert cli("check", study(found)).status == status


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"found": "ten"}, ["a.csv", "row 2", "“ten”"]),
        ({"header": "sample,reference,fund"}, ["a.csv", "found", "fund"]),
        ({"study": f'analite = "Fe"\n{STUDY}'}, ["study.toml", "analite", "analyte"]),
        ({"study": STUDY.replace("a.csv", "b.csv")}, ["b.csv"]),
        ({"study": STUDY.replace("trueness", "truness")}, ["truness", "trueness"]),
        ({"study": "title = "}, ["study.toml"]),
    ],
)
def test_bad_input_is_refused_by_place_and_cause(cli, study, change, told):
    ran = cli("check", study(**change), "--json")
    assert (ran.status, ran.out) == (2, "")
    assert [text for text in told if text not in ran.err] == []


def test_it_stores_nothing_and_never_overwrites_an_input(cli, study, tmp_path):
    path = study()
    before = {each.name: each.read_bytes() for each in tmp_path.iterdir()}
    assert cli("check", path).status == 0
    assert cli("check", path, "--pdf", tmp_path / "a.csv").status == 2
    assert cli("check", path, "--pdf", tmp_path / "absent" / "draft.pdf").status == 2
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "told"), [(["chek"], "check"), (["check"], "STUDY"), (["check", "--jsn"], "--json")]
)
def test_a_mistyped_command_is_explained_in_russian(cli, monkeypatch, arguments, told):
    monkeypatch.setenv("QCREPORT_LANG", "ru")
    ran = cli(*arguments)
    assert ran.status == 2
    assert told in ran.err
    assert not {"error", "missing", "usage", "such"} & set(ran.err.lower().replace(":", " ").split())
