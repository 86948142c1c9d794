"""Any table file as grids of cells. The form is told by the content, never by the name."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from qcreport.errors import Refusal
from qcreport.intake.tables.delimited import read_text
from qcreport.intake.tables.grid import Grid
from qcreport.records.base import fold
from qcreport.records.text import Place, Text

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_grids(name: str, data: bytes, is_header: Callable[[str], bool] | None = None) -> Sequence[Grid]:
    """One grid for a text file, one a sheet for a workbook. They are shared between callers: do not change them."""
    return _sheets(name, data) if is_workbook(data) else [read_text(name, data, is_header)]


@lru_cache(maxsize=1)  # A study reads each of its tables from the same workbook.
def _sheets(name: str, data: bytes) -> Sequence[Grid]:
    from qcreport.intake.tables import ods, packages, xls, xlsx

    if data.startswith(_COMPOUND):
        return xls.read_xls(name, data)
    parts = packages.unpack(name, data)
    if "xl/workbook.xml" in parts:
        return xlsx.read_xlsx(name, parts)
    if b"office:spreadsheet" in parts.get("content.xml", b""):
        return ods.read_ods(name, parts["content.xml"])
    raise Refusal(Text("tables.not_a_table"), Place(name))


def choose_sheet(name: str, grids: Sequence[Grid], sheet: str | None) -> Grid:
    """The named sheet, or the only one that is in view and not empty."""
    if sheet:
        named = [grid for grid in grids if fold(grid.sheet) == fold(sheet)]
        if len(named) != 1:
            names = [grid.sheet for grid in grids if grid.sheet]
            raise Refusal(
                Text("tables.no_sheet" if names else "tables.no_sheets", sheet=sheet, names=names), Place(name)
            )
        return named[0]
    filled = [grid for grid in grids if not grid.hidden and any(map(any, grid.rows))]
    if len(filled) != 1:
        names = [grid.sheet for grid in filled]
        raise Refusal(Text("tables.which_sheet" if filled else "tables.empty", names=names), Place(name))
    return filled[0]
