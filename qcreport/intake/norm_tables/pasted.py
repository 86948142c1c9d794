"""The sheet of a file that holds a table of norms."""

import re

from qcreport.errors import Refusal
from qcreport.intake.files import check_size
from qcreport.intake.norm_tables.layout import MAX_ROWS
from qcreport.intake.sheets import Sheet
from qcreport.intake.tables.decoding import decode
from qcreport.intake.tables.grids import choose_sheet, is_workbook, read_grids
from qcreport.records.text import Place, Remark, Text

MAX_BYTES = 8 * 2**20
# A straight quotation mark that stands for "as above" would otherwise open a quoted cell.
_DITTO = re.compile(r'(?:^|(?<=[\t;]))"(?= *(?:[\t;]|$)| +\d)', re.M)
_RULE = re.compile(r"^(?=.*(?:---|===|───|═══))[-=+|:─-╿ \t]+$", re.M)
"""A line drawn between rows."""
_GAP = re.compile(r" {2,}")


def sheet_with_norms(name: str, data: bytes, sheet: str | None) -> Sheet:
    check_size(name, len(data), MAX_BYTES)
    if not is_workbook(data):
        text = _RULE.sub("", re.sub(r"\r\n?", "\n", decode(data)[0])).replace("│", "|")
        data = _DITTO.sub("»", _with_tabs(name, text)).encode("utf-8-sig")
    grid = choose_sheet(name, read_grids(name, data), sheet)
    if grid.separator == " ":
        raise Refusal(Text("norms.no_header"), Place(name))
    return Sheet.of(grid, MAX_ROWS + 1, spread=True)


def _with_tabs(name: str, text: str) -> str:
    """Columns aligned by spaces cannot show an empty cell, so every row must have them all."""
    rows = [] if re.search('[\t;|"]', text) else [_GAP.split(line.strip()) for line in text.split("\n")]
    widths = {number: len(row) for number, row in enumerate(rows, 1) if len(row) > 1}
    if len(widths) < 2:
        return text
    first = next(iter(widths.values()))
    if uneven := [number for number, width in widths.items() if width != first]:
        raise Refusal.of(Remark(Text("norms.uneven_row"), Place(name, row=number)) for number in uneven)
    return "\n".join(map("\t".join, rows))
