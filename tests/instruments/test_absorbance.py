"""Two-column files, transmittance, and the common grid."""

import io

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from qcreport.errors import Refusal
from qcreport.intake.files import in_memory
from qcreport.intake.spectra import aligned, read_absorbance, read_columns
from qcreport.records.spectra import Spectrum
from qcreport.records.study import Source


def read(data, **source):
    data = data.encode() if isinstance(data, str) else data
    return read_absorbance(in_memory({"a.txt": data}), Source(file="a.txt", **source))


def keys(warnings):
    return [warning.text.key.rpartition(".")[2] for warning in warnings]


@given(
    st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=20),
    st.sampled_from([(",", "."), (", ", "."), *((gap, sign) for gap in ("\t", ";", " ", "   ") for sign in ".,")]),
    st.sampled_from(["", "нм{0}Abs\n", "Проба 7, кювета 10 мм\n\nнм{0}Abs\n", '"нм"{0}"Abs"\n']),
    st.sampled_from(["", "\n\n[Comments]\nPoints\t20\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]),
    st.sampled_from([".4f", ".6e"]),
)
def test_two_columns_are_read_back(numbers, signs, head, foot, encoding, style):
    (gap, sign), y = signs, tuple(number / 10**4 for number in numbers)
    x = tuple(999 + index / 2 for index in range(len(y)))
    lines = (gap.join(format(value, style).replace(".", sign) for value in point) for point in zip(x, y, strict=True))
    spectrum = read_columns("a.txt", (head.format(gap) + "\r\n".join(lines) + foot).encode(encoding))
    assert (spectrum.x, spectrum.y, spectrum.y_unit) == (x, y, "Abs" if head else "")


@pytest.mark.parametrize(
    "text",
    [
        "cm-1;%T\n1;100\n2;10\n3;1",
        "cm-1;Transmittance\n1;100\n2;10\n3;1",
        "cm-1;Transmittance\n1;1\n2;0,1\n3;0,01",
        "Длина волны, нм;Коэффициент пропускания, %\n1;100\n2;10\n3;1",
        "Длина волны, нм;Т, %\n1;100\n2;10\n3;1",
        "Wavelength (nm) T (%)\n1 100\n2 10\n3 1",
        "Wavelength;Transmission\nnm;%\n1;100\n2;10\n3;1",
        "Wavelength;Transmittance\nnm;(fraction)\n1;1\n2;0,1\n3;0,01",
        "XUNITS\t1/CM\nYUNITS\t%T\nNPOINTS\t3\nXYDATA\n1\t100\n2\t10\n3\t1",
        "Wavelength,Sample 1 %T\n1,100\n2,10\n3,1",
        "nm;-lg T\n1;0\n2;1\n3;2",
        "nm;Оптическая плотность\n1;0\n2;1\n3;2",
        "1 0\n2 1\n3 2",
        "1 1e-300\n2 1\n3 2",
        "%T;nm\n100;1\n10;2\n1;3",
    ],
)
def test_transmittance_becomes_absorbance_and_absorbance_stays(text):
    assert read(text).y == pytest.approx((0, 1, 2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 98\n2 97\n3 40\n4 96\n5 98", "look like transmittance"),
        ("nm;Проба 1\n1;0,98\n2;0,97\n3;0,4\n4;0,96\n5;0,98", "look like transmittance"),
        ("nm;Поглощение, %\n1;2\n2;50", "does not name"),
        ("nm;T\n1;3\n2;2", "fraction or a percentage"),
        ("nm;%T\n1;0,9\n2;0,5", "fraction or a percentage"),
        ("nm;T\n1;9000\n2;5000", "fraction or a percentage"),
        ("nm;Single beam\n1;3\n2;2", "raw signal"),
        ("1;0,1\n2;0,2\n2;0,3", "repeats or turns back near 2"),
        ("1;0,1\n2;0,2\n3;O,3\n4;0,4", "row 3.*two numbers"),
        ("1;0,1\n2;0,2\n3;", "row 3.*two numbers"),
        ("1;#N/A\n2;0,2\n3;0,3", "row 1.*two numbers"),
        ("1O;0,1\n20;0,2\n30;0,3", "row 1.*two numbers"),
        ("1;0,1\n2;0,2\nnm;A\n3;0,3", "row 3.*two numbers"),
        ("1;2;3\n2;3;4", "exactly two columns"),
        ("400,5,0,12\n401,5,0,13", "exactly two columns"),
        ("1\t987\n2\t1,234", "row 2.*decimals or thousands"),
        ("nm;A\nNaN;0,1\n2;0,2\n3;0,3", "row 2.*two numbers"),
        ("1,5\n2,5\n3,5", "one number or two"),
        ("", "No spectrum"),
    ],
)
def test_a_guess_is_refused(text, message):
    with pytest.raises(Refusal, match=f"a.txt.*{message}"):
        read(text)


def test_a_sheet_of_a_workbook():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        book.add_worksheet("Пробы").write_row(0, 0, ["a", "b"])
        sheet = book.add_worksheet("Вода")
        for row, cells in enumerate([["нм", "T, %"], [400.125, 100], [401, "10,0"]], 2):
            sheet.write_row(row, 1, cells)
    spectrum = read(stream.getvalue(), sheet="вода")
    assert (spectrum.x, spectrum.y) == ((400.125, 401), (0, 1))
    with pytest.raises(Refusal, match="Пробы, Вода"):
        read(stream.getvalue())


def test_one_of_several_spectra_must_be_chosen(write):
    data = write.spc([[1, 2], [3, 4]])
    assert read(data, sheet="2").y == (3, 4)
    for sheet, message in ((None, "holds 2 spectra"), ("3", "from 1 to 2")):
        with pytest.raises(Refusal, match=message):
            read(data, sheet=sheet)


def test_total_absorption_is_never_bridged():
    opaque = read("nm;%T\n1;100\n2;10\n3;0\n4;-0,1\n5;10\n6;100\n7;100")
    assert (opaque.x, opaque.gaps) == ((1, 2, 5, 6, 7), (3, 4))
    grid, values, warnings = aligned({"a": opaque, "b": Spectrum((1.5, 2.5, 4.5, 5, 5.5), (0,) * 5)})
    assert 3 not in grid and 4 not in grid and "gaps" in keys(warnings)
    grid, values, _ = aligned({"a": opaque, "b": Spectrum((1, 2.5, 4.5, 5.5, 7), (0,) * 5)})
    assert (grid, values["a"]) == ((1, 5.5, 7), (0, 0.5, 0))


def test_one_grid_in_either_direction_and_to_other_digits_is_left_as_it_is():
    spectra = {
        "a": Spectrum((1, 2, 3), (4, 5, 6), "1/CM"),
        "b": Spectrum((3.00001, 2.00001, 1.00001), (9, 8, 7), "см⁻¹"),
    }
    assert aligned(spectra) == ((1, 2, 3), {"a": (4, 5, 6), "b": (7, 8, 9)}, [])


@given(st.lists(st.tuples(st.floats(0, 10), st.floats(0.5, 2)), min_size=2, max_size=4))
def test_a_straight_line_survives_alignment_and_nothing_is_extrapolated(grids):
    axes = [tuple(start + step * index for index in range(40)) for start, step in grids]
    spectra = {str(number): Spectrum(x, tuple(3 * at + 1 for at in x)) for number, x in enumerate(axes)}
    grid, values, _ = aligned(spectra)
    assert all(x[0] - 0.002 <= grid[0] and grid[-1] <= x[-1] + 0.002 for x in axes)
    assert all(row == pytest.approx([3 * at + 1 for at in grid], abs=0.006) for row in values.values())
    assert aligned(dict(reversed(spectra.items())))[:2] == (grid, values)


def test_interpolation_is_told():
    grid, values, warnings = aligned(
        {"a": Spectrum((0, 1, 2, 3, 4), (0, 2, 6, 8, 0)), "b": Spectrum((0.5, 2.5), (1, 1))}
    )
    assert (grid, values["a"], keys(warnings)) == ((0.5, 2.5), (1, 7), ["cut", "interpolated"])


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (Spectrum((1, 2), (1, 2), "nm"), "x axis is “nm”"),
        (Spectrum((1, 2), (1, 2), "", "reflectance"), "values are “reflectance”"),
        (Spectrum((1, 2), (1, 2), "", "(micromol/mol)-1m-1 (base 10)"), "values are"),
        (Spectrum((1, 2), (1, 2), "", "Kubelka-Munk"), "values are"),
        (Spectrum((1, 2), (1, 2), "", "mAU"), "values are"),
        (Spectrum((3, 4), (1, 2)), "no range in common"),
        (Spectrum((0, 3), (1, 2), gaps=(1, 2)), "No point is left"),
    ],
)
def test_spectra_that_do_not_belong_together_are_refused(other, message):
    with pytest.raises(Refusal, match=message):
        aligned({"a": Spectrum((1, 2), (1, 2), "cm-1", "ABSORBANCE"), "b": other})
