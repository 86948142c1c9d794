"""Writers of simulated instrument files, made from the formats' descriptions and sharing no code with the readers."""

import io
import struct
from itertools import groupby, pairwise
from types import SimpleNamespace

import pytest


def lettered(number, up, down):
    digits = str(abs(number))
    return (down[int(digits[0]) - 1] if number < 0 else up[int(digits[0])]) + digits[1:]


def squeezed(number):
    return lettered(number, "@ABCDEFGHI", "abcdefghi")


def with_repeats(items):
    runs = ((item, len(list(same))) for item, same in groupby(items))
    return [item + (lettered(count, " STUVWXYZs", "") if count > 1 else "") for item, count in runs]


def data_lines(values, encoding, width, x):
    lines = []
    for start in range(0, len(values), width):
        chunk = values[start : start + width + ("DIF" in encoding)]
        if encoding == "AFFN":
            items = [f" {value}" for value in chunk]
        elif encoding == "EXP":
            items = [f" {value:.12E}" for value in chunk]
        elif encoding == "PAC":
            items = [f"{value:+d}" for value in chunk]
        elif "DIF" in encoding:
            items = [squeezed(chunk[0]), *(lettered(b - a, "%JKLMNOPQR", "jklmnopqr") for a, b in pairwise(chunk))]
        else:
            items = list(map(squeezed, chunk))
        lines.append(f"{x[start]}" + "".join(with_repeats(items) if "DUP" in encoding else items))
    if "DIF" in encoding and len(chunk) > 1:
        lines.append(f"{x[-1]}{squeezed(values[-1])}")
    return lines


def jcamp(values, encoding="AFFN", width=4, first=400, step=2, **labels):
    x = [first + step * index for index in range(len(values))]
    header = {"TITLE": "Simulated", "JCAMP-DX": "4.24", "XUNITS": "1/CM", "YUNITS": "ABSORBANCE"}
    header |= {"FIRSTX": x[0], "LASTX": x[-1], "NPOINTS": len(values), **labels}
    if encoding == "XY":
        table = ["##XYPOINTS=(XY..XY)", *(f"{at}, {value};" for at, value in zip(x, values, strict=True))]
    else:
        table = ["##XYDATA=(X++(Y..Y))", *data_lines(values, encoding, width, x)]
    lines = [f"##{label}={value}" for label, value in header.items() if value is not None]
    return "\n".join([*lines, *table, "##END=", ""]).encode()


def spc(rows, code="f", exponent=-128, x=None, own_x=False, y_code=2):
    flags = (code == "h") | 4 * (len(rows) > 1) | 0x40 * own_x | 0x80 * bool(x)
    count = len(rows[0])
    header = struct.pack(
        "<BBBbIddIBB", flags, 0x4B, 0, exponent, 0 if own_x else count, 4000, 1000, len(rows), 1, y_code
    )
    listed = struct.pack(f"<{count}f", *x) if x else b""
    body = b"" if own_x else listed
    for row in rows:
        body += (
            struct.pack("<Bb14xI12x", 0, exponent, count * own_x)
            + listed * own_x
            + struct.pack(f"<{count}{code}", *row)
        )
    return (header.ljust(88, b"\0") + b"Simulated").ljust(512, b"\0") + body


def opus(*curves, scale=1.0):
    """Each curve is (type code, values)."""
    blocks = []
    for code, values in curves:
        kind = 3 | 3 << 2 | code << 10
        status = b"".join(name + struct.pack("<xhhi", 0, 2, n) for name, n in ((b"DPF", 1), (b"NPT", len(values))))
        reals = {b"FXV": 4000, b"LXV": 1000, b"CSF": scale, b"MNY": scale * min(values), b"MXY": scale * max(values)}
        status += b"".join(name + struct.pack("<xhhd", 1, 4, value) for name, value in reals.items())
        status += b"DXU" + struct.pack("<xhh4s", 3, 2, b"WN") + b"END".ljust(8, b"\0")
        blocks += [(kind, struct.pack(f"<{len(values)}f", *values)), (kind | 1 << 4, status)]
    directory, position = b"", 24 + 12 * len(blocks)
    for kind, content in blocks:
        directory += struct.pack("<3i", kind, len(content) // 4, position)
        position += len(content)
    header = b"\n\n\xfe\xfe" + struct.pack("<d3i", 920622, 24, len(blocks), len(blocks))
    return header + directory + b"".join(content for _, content in blocks)


def andi(times, areas=None, names=None, unit="seconds"):
    from scipy.io import netcdf_file

    stream = io.BytesIO()
    with netcdf_file(stream, "w") as file:
        file.retention_unit = unit
        for name, size in {"peak_number": len(times), "_32_byte_string": 32, "point_number": 3, "one": 1}.items():
            file.createDimension(name, size)
        file.createVariable("ordinate_values", "f", ("point_number",))[:] = [1, 5, 2]
        file.createVariable("actual_sampling_interval", "f", ("one",))[:] = 30
        file.createVariable("peak_retention_time", "f", ("peak_number",))[:] = times
        if areas:
            file.createVariable("peak_area", "f", ("peak_number",))[:] = areas
        if names:
            cells = [[bytes([byte]) for byte in name.encode("cp1251").ljust(32, b"\0")] for name in names]
            file.createVariable("peak_name", "c", ("peak_number", "_32_byte_string"))[:] = cells
        file.flush()
        return stream.getvalue()


CHEMSTATION = '1,1.5,"BB  ",0.1,300,75,"Бензол"\r\n2,2.25,"  ",0,0,0,"Толуол"\r\n3,4,"VB S",0.2,100,25,"?"\r\n'
SHIMADZU = """[Header]
Application Name\tLabSolutions

[Peak Table(Ch1)]
# of Peaks\t2
Peak#\tR.Time\tArea\tHeight\tName
1\t1.500\t300\t20\tБензол
2\t4.000\t100\t10\t

"""
OPENLAB = """┌───────┬──────┬──────┐
│    RT │ Area │Name  │
│ [min] │      │      │
├───────┼──────┼──────┤
│ 1.500 │ 300. │Бензол│
│       │ 0000 │      │
├───────┼──────┼──────┤
│ 4.000 │  100 │      │
├───────┼──────┼──────┤
│       │ 400. │Sum   │
│       │ 0000 │      │
└───────┴──────┴──────┘
"""


@pytest.fixture(scope="session")
def write():
    return SimpleNamespace(
        jcamp=jcamp, spc=spc, opus=opus, andi=andi, chemstation=CHEMSTATION, shimadzu=SHIMADZU, openlab=OPENLAB
    )
