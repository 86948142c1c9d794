"""Real instrument files against their own headers and other programs' readings."""

import json

import pytest

from qcreport.errors import Refusal
from qcreport.intake.files import in_folder
from qcreport.intake.peaks import read_peak_file, read_peaks
from qcreport.intake.spectra import aligned, read_absorbance, read_spectra
from qcreport.records.study import Source


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "data" / "instrument-files"


@pytest.fixture(scope="module")
def each(folder):
    expected = json.loads((folder / "expected.json").read_text("utf-8"))

    def files(prefix, count):
        found = [
            (name, (folder / name).read_bytes(), facts) for name, facts in expected.items() if name.startswith(prefix)
        ]
        assert len(found) >= count
        return found

    return files


def agrees(spectrum, facts, rel=1e-9):
    x, y = spectrum.x, spectrum.y
    ours = {"n": len(x), "first_x": x[0], "last_x": x[-1], "first_y": y[0], "last_y": y[-1], "min_y": min(y)}
    ours |= {"max_y": max(y), "x_at_max_y": x[y.index(max(y))], "sum_y": sum(y)}
    common = ours.keys() & facts.keys()
    assert len(common) >= 5
    assert {key: ours[key] for key in common} == pytest.approx({key: facts[key] for key in common}, rel=rel, abs=1e-15)


def test_jcamp(each):
    doubted = []
    for name, data, facts in each("jcamp", 39):
        (spectrum,) = read_spectra(name, data).spectra
        agrees(spectrum, facts["computed"])
        assert (spectrum.x_unit, spectrum.y_unit) == tuple(facts["stated_in_file"][key] for key in ("XUNITS", "YUNITS"))
        assert read_peaks(name, data) is None
        doubted += [name] * len(spectrum.notes)
    assert doubted == ["jcamp-official/SPECFILE.DX"]


def test_spc(each):
    for name, data, facts in each("spc", 3):
        spectra, dump = read_spectra(name, data).spectra, facts["from_upstream_text_dump"]
        assert len(spectra) == dump["n_spectra"]
        agrees(spectra[0], dump["first_spectrum"])


def test_opus(each):
    for name, data, facts in each("opus", 1):
        agrees(read_spectra(name, data).spectra[0], facts["computed"]["a"])


def test_andi(each):
    for name, data, facts in each("andi", 9):
        (table,), known = read_peak_file(name, data).tables, facts["computed"]
        per_minute = 1 if name.endswith("CLASSVP.CDF") else 60
        times = [time / per_minute for time in known.get("peak_retention_time", [])]
        assert [float(peak.time) for peak in table.peaks] == pytest.approx(times, rel=1e-7)
        assert [float(peak.area) for peak in table.peaks] == pytest.approx(known.get("peak_area", []), rel=1e-7)
        assert [peak.compound for peak in table.peaks] == known.get("peak_name", [""] * len(times))
        agrees(table.trace, known)
        assert all(table.trace.x[0] < time < table.trace.x[-1] for time in times)


def test_a_chromatogram_without_peaks_is_refused_as_a_table(folder):
    with pytest.raises(Refusal, match=r"EXAMPLE1.*no peaks"):
        read_peaks("EXAMPLE1.CDF", (folder / "andi-cdf" / "EXAMPLE1.CDF").read_bytes())


def test_chemstation(each):
    for name, data, facts in each("agilent-chemstation", 5):
        rows = [dict(zip(facts["columns"], row, strict=True)) for row in facts["stated_in_file"]]
        peaks = read_peak_file(name, data).tables[0].peaks
        stated = [(row["rt_min"], row["area"], row.get("name", "").strip("?")) for row in rows]
        assert [(str(peak.time), str(peak.area), peak.compound) for peak in peaks] == stated


def test_openlab(each):
    for name, data, facts in each("agilent-openlab", 1):
        peaks, stated = read_peaks(name, data), facts["stated_in_file"]
        assert [float(peak.time) for peak in peaks] == stated["rt_min"]
        assert [float(peak.area) for peak in peaks] == stated["area"]


def test_shimadzu(each):
    for name, data, facts in each("shimadzu", 1):
        stated = zip(*(facts["stated_in_file"][key] for key in ("rt_min", "area", "name")), strict=True)
        assert [(str(peak.time), str(peak.area), peak.compound) for peak in read_peaks(name, data)] == list(stated)


def test_transmittance_becomes_the_absorbance_that_the_instrument_computed(folder):
    """The two Bruker files are one measurement, saved as per cent transmittance and as absorbance."""
    names = ("jcamp-official/BRUKER1.JCM", "jcamp-official/BRUKER2.JCM")
    _, values, _ = aligned({name: read_absorbance(in_folder(folder), Source(file=name)) for name in names})
    pairs = [(ours, theirs) for ours, theirs in zip(*values.values(), strict=True) if theirs < 1]
    assert len(pairs) > 3500
    assert max(abs(ours - theirs) for ours, theirs in pairs) < 0.001


def test_inspect_shows_every_file(each, folder, cli):
    for name, _, _ in each("", 59):
        assert cli("inspect", folder / name).status == 0, name
        assert json.loads(cli("inspect", folder / name, "--json").out)["form"] not in ("text", "workbook"), name


def test_every_spectrum_can_go_to_an_engine(each, folder):
    for name, _, facts in each(("jcamp", "opus", "spc"), 43):
        spectrum = read_absorbance(in_folder(folder), Source(file=name, sheet="1"))
        if facts.get("stated_in_file", {}).get("YUNITS") == "TRANSMITTANCE":
            assert -0.2 < min(spectrum.y) < 0.2, name
