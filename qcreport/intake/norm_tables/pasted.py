"""The sheet of a file that holds a table of norms."""

import re

from qcreport.errors import Refusal
from qcreport.intake.files import check_size
from qcreport.intake.norm_tables.layout import MAX_ROWS
from qcreport.intake.sheets import Sheet
from qcreport.intake.tables.decoding import decode
from qcreport.intake.tables.grids import choose_sheet, is_workbook, read_grids
from qcreport.records.text import Place, Text

MAX_BYTES = 8 * 2**20
# A straight quotation mark that stands for "as above" would otherwise open a quoted cell.
_DITTO = re.compile(r'(?:^|(?<=[\t;]))"(?= *(?:[\t;\r]|$)| +\d)', re.M)


def sheet_with_norms(name: str, data: bytes, sheet: str | None) -> Sheet:
    check_size(name, len(data), MAX_BYTES)
    if not is_workbook(data):
        data = _DITTO.sub("»", decode(data)[0]).encode("utf-8-sig")
    grid = choose_sheet(name, read_grids(name, data), sheet)
    if grid.separator == " ":
        # Spaces cannot show an empty cell, so a value could slip into its neighbour's column.
        raise Refusal(Text("norms.no_header"), Place(name))
    return Sheet.of(grid, MAX_ROWS + 1, spread=True)
