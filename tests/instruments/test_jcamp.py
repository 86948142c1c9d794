import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcreport.errors import Refusal
from qcreport.intake.spectra import read_spectra

# Runs of equal values and of equal steps bring out DUP; a leading 5 is the letter E, which is also an exponent.
RUNS = st.tuples(st.integers(-(10**9), 10**9) | st.integers(-59, 59), st.integers(-6, 6), st.integers(1, 14))
VALUES = st.lists(RUNS, min_size=2, max_size=8).map(lambda runs: [a + b * i for a, b, n in runs for i in range(n)])
NTUPLES = b"""##TITLE=Simulated
##JCAMP-DX=5.01
##DATA TYPE=NMR SPECTRUM
##NTUPLES=NMR SPECTRUM
##SYMBOL=X, R, I, N
##VAR_DIM=3, 3, 3, 2
##UNITS=HZ, ARBITRARY UNITS,
 ARBITRARY UNITS,
##FIRST=20, 2, 70, 1
##LAST=0, 6, 90, 2
##FACTOR=10, 2, 10, 1
##PAGE=N=1
##DATA TABLE=(X++(R..R)), XYDATA
2 ABC
##PAGE=N=2
##DATA TABLE=(X++(I..I)), XYDATA
2 GHI
##END NTUPLES=NMR SPECTRUM
##END=
"""


def read(data):
    (spectrum,) = read_spectra("a.jdx", data).spectra
    return spectrum


def with_lines(write, lines, count, **labels):
    head = write.jcamp([0] * count, step=1, first=1, **labels).split(b"(X++(Y..Y))\n")[0]
    return head + f"(X++(Y..Y))\n{lines}\n##END=\n".encode()


@pytest.mark.parametrize("encoding", ["AFFN", "EXP", "PAC", "SQZ", "SQZDUP", "DIF", "DIFDUP", "XY"])
@given(
    values=VALUES, width=st.integers(1, 30), step=st.sampled_from([2, -3]), end=st.sampled_from([b"\n", b"\r\n", b"\r"])
)
def test_every_encoding_is_read_back(write, encoding, values, width, step, end):
    spectrum = read(write.jcamp(values, encoding, width, step=step, YFACTOR=0.25).replace(b"\n", end))
    assert spectrum.y == tuple(value / 4 for value in values)
    assert spectrum.x == pytest.approx([400 + step * index for index in range(len(values))])
    assert not spectrum.notes


@pytest.mark.parametrize(
    ("lines", "values"),
    [
        ("1 1 2 3 3 2 1 0 -1 -2 -3", [1, 2, 3, 3, 2, 1, 0, -1, -2, -3]),
        ("1AJT%jX\n10c", [1, 2, 3, 3, 2, 1, 0, -1, -2, -3]),
        ("1E1E2e3", [51, 52, -53]),
        ("1 1E1 2E2 3e-1", [10, 200, 0.3]),
        ("1 1.5E+01-2.5E+01", [15, -25]),
        ("1AJ $$ a comment\n2BTC", [1, 2, 2, 3]),
        ("1.0E+00AB", [1, 2]),
    ],
)
def test_lines_worked_by_hand(write, lines, values):
    assert list(read(with_lines(write, lines, len(values))).y) == values


@pytest.mark.parametrize(
    ("lines", "count", "message"),
    [
        ("1AJJ\n3DJ", 4, "row 10.*check value"),
        ("1AJJ\n3D", 3, "check value"),
        ("1 1 2", 3, "states 3 points and the data hold 2"),
        ("1 1 2 3", 2, "more points"),
        ("1As99999999999999", 5, "more points"),
        ("1ATT", 3, "cannot be read"),
        ("1JA", 2, "cannot be read"),
        ("1 1 2*3", 3, "cannot be read"),
        ("1 1.2.3", 2, "cannot be read"),
        ("1 1 " + "9" * 5000, 2, "cannot be read"),
        ("5 5 6 7 8\n1 1 2 3 4", 8, "out of order"),
        ("1 ? ?", 2, "fewer than two"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_corrupt_data_are_refused(write, lines, count, message):
    with pytest.raises(Refusal, match=message):
        read(with_lines(write, lines, count))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"FIRSTX": None}, "##FIRSTX= is missing"),
        ({"YFACTOR": 0}, "YFACTOR"),
        ({"LASTX": "nan"}, "LASTX"),
        ({"NPOINTS": 2.5}, "NPOINTS"),
        ({"NPOINTS": 10**12}, "more than 1048576 points"),
    ],
)
def test_an_impossible_header_is_refused(write, labels, message):
    with pytest.raises(Refusal, match=message):
        read(write.jcamp([1, 2, 3], **labels))


def test_a_file_cut_inside_its_last_number_is_refused(write):
    with pytest.raises(Refusal, match="cut short"):
        read(write.jcamp([100, 200, 300]).removesuffix(b"0\n##END=\n"))


def test_doubts_are_told(write):
    assert read(with_lines(write, "1AJJ\n3@", 3)).notes[0].key == "instruments.jcamp.unchecked"
    assert read(write.jcamp([1000, 2000], FIRSTY=0.1)).notes[0].key == "instruments.jcamp.first_value"
    assert not read(write.jcamp([1000, 2000], FIRSTY=0.1, YFACTOR=1e-4)).notes


def test_a_missing_value_is_a_gap(write):
    spectrum = read(with_lines(write, "1 5 ? 7", 3))
    assert (spectrum.x, spectrum.y, spectrum.gaps) == ((1, 3), (5, 7), (2,))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_a_file_from_a_russian_windows(write, encoding):
    text = with_lines(write, "1,0 0,5 1,25", 2, TITLE="Проба 1", YFACTOR="2,0").decode()
    spectrum = read(text.encode(encoding))
    assert (spectrum.title, spectrum.y) == ("Проба 1", (1, 2.5))


def test_blocks_of_a_compound_file_keep_their_own_factors(write):
    data = b"##TITLE=Both\n##BLOCKS=2\n" + write.jcamp([1, 2], YFACTOR=10) + write.jcamp([3, 4]) + b"##END=\n"
    assert [each.y for each in read_spectra("a.jdx", data).spectra] == [(10, 20), (3, 4)]
    with pytest.raises(Refusal, match="cut short"):
        read_spectra("a.jdx", data[: data.rindex(b"##TITLE")])


def test_the_real_page_of_an_nmr_spectrum():
    spectrum = read(NTUPLES)
    assert (spectrum.x, spectrum.y, spectrum.x_unit) == ((20, 10, 0), (2, 4, 6), "HZ")


def test_a_list_of_peaks_is_no_spectrum():
    with pytest.raises(Refusal, match="no continuous spectrum"):
        read(b"##TITLE=a\n##NPOINTS=2\n##PEAK TABLE=(XY..XY)\n1,2 3,4\n##END=")
