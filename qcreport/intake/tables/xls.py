"""Excel 97–2003 workbooks, through xlrd: calamine reads their error cells as empty."""

import io
from typing import Any

from qcreport.errors import Refusal
from qcreport.intake.tables.grid import Failed, Grid, Moment, check_extent, stored, unreadable


def read_xls(name: str, data: bytes) -> list[Grid]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            pattern = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return stored(cell.value, pattern.format_str if pattern else "")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return Moment(xlrd.xldate_as_datetime(cell.value, book.datemode).isoformat(" ").removesuffix(" 00:00:00"))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Failed(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        return str(bool(cell.value)).upper() if cell.ctype == xlrd.XL_CELL_BOOLEAN else str(cell.value).strip()

    grids, cells = [], 0
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        )
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            cells += sum(map(sheet.row_len, range(sheet.nrows)))
            check_extent(name, "", 1, cells)
            rows = [[text(cell) for cell in row] for row in sheet.get_rows()]
            grids.append(Grid(name, sheet.name, rows, hidden=bool(sheet.visibility)))
            grids[-1].merge(((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells)
            book.unload_sheet(index)
    except Refusal:
        raise
    except Exception as error:  # xlrd lets a damaged file raise anything.
        raise unreadable(name, error) from None
    return grids
