import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcreport.errors import Refusal
from qcreport.intake.spectra import read_spectra

FLOATS = st.lists(st.floats(-1e6, 1e6, width=32), min_size=2, max_size=30)


def values(data):
    return [list(spectrum.y) for spectrum in read_spectra("a", data).spectra]


@given(FLOATS, st.integers(1, 3))
def test_spc_floats_are_read_back(write, row, count):
    rows = [row[shift:] + row[:shift] for shift in range(count)]
    assert values(write.spc(rows)) == rows


@pytest.mark.parametrize(("code", "half"), [("h", 2**14), ("i", 2**30)])
def test_spc_integers_are_fractions_of_a_power_of_two(write, code, half):
    assert values(write.spc([[half, -half // 2]], code, exponent=3)) == [[2, -1]]


def test_the_exponent_is_the_files_for_one_spectrum_and_each_spectrums_for_many(write):
    one, two = (bytearray(write.spc([[2**30, 0]] * count, "i", exponent=3)) for count in (1, 2))
    one[513] = two[513] = 4
    assert values(bytes(one)) == [[2, 0]]
    assert values(bytes(two)) == [[4, 0], [2, 0]]


@pytest.mark.parametrize("own_x", [False, True])
def test_spc_with_listed_positions(write, own_x):
    spectra = read_spectra("a", write.spc([[1, 2, 3], [4, 5, 6]], x=[10, 11, 15], own_x=own_x)).spectra
    assert [(each.x, each.y) for each in spectra] == [((10, 11, 15), (1, 2, 3)), ((10, 11, 15), (4, 5, 6))]


def test_other_varieties_are_refused_by_name(write):
    with pytest.raises(Refusal, match=r"a\.spc.*variety of SPC"):
        read_spectra("a.spc", b"\0\x4d" + write.spc([[1, 2]])[2:])
    with pytest.raises(Refusal, match=r"a\.SPA.*own format"):
        read_spectra("a.SPA", b"Spectral Data File\0\0\0")


def test_text_whose_second_letter_is_the_spc_version_is_not_spc():
    assert read_spectra("a.spc", b"pK;value\n" + b"1;2\n" * 200) is None


@given(FLOATS)
def test_opus_is_read_back(write, row):
    (spectrum,) = read_spectra("a.0", write.opus((4, row), scale=2.0)).spectra
    assert list(spectrum.y) == [2 * value for value in row]
    assert (spectrum.x[0], spectrum.x[-1], spectrum.x_unit, spectrum.y_unit) == (4000, 1000, "1/cm", "absorbance")


def test_opus_gives_the_last_result_and_says_so(write):
    (spectrum,) = read_spectra("a.0", write.opus((4, [1, 2]), (4, [3, 4, 5]), (1, [7, 8]))).spectra
    assert spectrum.y == (3, 4, 5)
    assert spectrum.notes[0].key == "instruments.opus.latest"


def test_an_interferogram_is_no_spectrum(write):
    with pytest.raises(Refusal, match="no single spectrum"):
        values(write.opus((2, [1, 2])))


def test_an_opus_parameter_of_negative_length_does_not_hang(write):
    data = write.opus((4, [1, 2])).replace(b"DPF" + struct.pack("<xhh", 0, 2), b"DPF" + struct.pack("<xhh", 0, -4))
    with pytest.raises(Refusal, match="damaged"):
        values(data)


def test_a_file_cut_anywhere_is_refused(write):
    for data in (write.spc([[1, 2, 3]] * 2), write.opus((4, [1, 2, 3]))):
        for length in range(40, len(data)):
            with pytest.raises(Refusal):
                values(data[:length])
