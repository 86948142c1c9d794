import json

import pytest
import xlsxwriter


@pytest.fixture
def inspect(cli, tmp_path):
    def run(data, *options):
        (tmp_path / "file").write_bytes(data)
        ran = cli("inspect", tmp_path / "file", *options)
        return json.loads(ran.out) if "--json" in options else ran

    return run


def test_a_spectrum_is_shown_in_its_own_units(inspect, write):
    data = write.jcamp([100, 10, 0], YUNITS="TRANSMITTANCE")
    found = inspect(data, "--json")
    assert (found["form"], found["x"], found["y"]) == ("JCAMP-DX", [400, 402, 404], [100, 10, 0])
    assert "turned into absorbance" in inspect(data).out and "total absorption" in found["warnings"][1]


def test_one_of_several_spectra(inspect, write):
    data = write.spc([[1, 2], [3, 4]])
    assert "record 1 of 2" in inspect(data).out
    assert inspect(data, "--sheet", "2", "--json")["y"] == [3, 4]


def test_peaks_and_their_chromatogram(inspect, write):
    found = inspect(write.andi([90], [300], ["Бензол"]), "--json")
    assert found["peaks"] == [{"time": 1.5, "area": 300, "compound": "Бензол"}]
    assert (found["x"], found["y"]) == ([0, 0.5, 1], [1, 5, 2])


def test_a_compound_that_was_not_found_is_shown_and_explained(inspect, write, monkeypatch):
    monkeypatch.setenv("QCREPORT_LANG", "ru")
    out = inspect(write.chemstation.encode("utf-16")).out
    assert "Толуол" in out and "2,25" in out and "ненайденные" in out


def test_two_columns_are_a_spectrum_only_when_they_look_like_one(inspect):
    rows = "".join(f"{number};0,{number}\n" for number in range(1, 7))
    assert inspect(f"Длина волны;A\n{rows}".encode(), "--json")["x"] == [1, 2, 3, 4, 5, 6]
    assert inspect(rows.encode(), "--json")["y"][0] == 0.1
    assert "x" not in inspect(f"концентрация;сигнал\n{rows}".encode(), "--json")
    assert "x" not in inspect(b"1,5\n2,5\n3,5\n4,5\n5,5\n6,5\n", "--json")


def test_a_spoilt_spectrum_is_shown_as_a_table_with_the_cause(inspect):
    found = inspect("нм;A\n1;0,1\n2;O,2\n3;0,3\n".encode(), "--json")
    assert "x" not in found and "row 3" in found["warnings"][0]


def test_a_text_table(inspect):
    found = inspect("Проба;Результат\n\n007;1,5\n".encode("cp1251"), "--json")
    assert (found["encoding"], found["separator"]) == ("cp1251", ";")
    assert found["sheets"][0]["first_rows"] == {"1": ["Проба", "Результат"], "3": ["007", "1,5"]}


def test_a_workbook(cli, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Данные").write_row(1, 0, ["[red]a", 1.5])
        book.add_worksheet("Пусто").hide()
    out = cli("inspect", tmp_path / "a.xlsx").out
    assert "Sheet “Данные”. Filled rows: 1, columns: 2" in out and "[red]a" in out and "Hidden sheet “Пусто”" in out
    assert "Пусто" not in cli("inspect", tmp_path / "a.xlsx", "--sheet", "Данные").out


@pytest.mark.parametrize("data", [b"", b"\0\1\2\3" * 99, b"CDF\1\0\0", b"##TITLE=a\n"], ids=range(4))
def test_what_cannot_be_read_is_refused_by_name(inspect, data):
    ran = inspect(data)
    assert (ran.status, ran.out) == (2, "") and "file" in ran.err
