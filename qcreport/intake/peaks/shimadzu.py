"""The ASCII export of Shimadzu LabSolutions: sections in square brackets, one peak table for each detector channel."""

import csv
import re
from itertools import takewhile

from qcreport.intake.instruments import Unreadable, check_parts, check_peaks, damaged, lines_of, opening
from qcreport.intake.peaks.cells import number
from qcreport.records.spectra import Peak, PeakTable
from qcreport.records.text import Text

FORMAT = "Shimadzu ASCII"
_OPENING = re.compile(r'\s*"?\[(?:Header\]"?[\s,;]+"?(?:Application Name|Data File Name)|Peak Table ?\()')
_SECTION = re.compile(r'"?\[(Peak Table[^\]]{0,200})\]')
_COUNT = re.compile(r'"?# of Peaks"?([\t,;])"?([0-9]{1,9})\b')


def recognises(name: str, data: bytes) -> bool:
    return bool(_OPENING.match(opening(data)))


def read(data: bytes) -> list[PeakTable]:
    lines = lines_of(data)
    starts = [(index, found[1]) for index, line in enumerate(lines) if (found := _SECTION.match(line))]
    if not starts:
        raise Unreadable(Text("instruments.shimadzu.no_table"))
    check_parts(len(starts))
    tables, total = [], 0
    for index, title in starts:
        following = ((at + 1, lines[at]) for at in range(index + 1, len(lines)))
        section = takewhile(lambda line: not line[1].lstrip('"').startswith("["), following)
        body = [line for line in section if line[1].strip(" \t,;")]
        check_peaks(total := total + max(len(body) - 2, 0))
        tables.append(PeakTable(_peaks(body, index + 1), title))
    return tables


def _peaks(body: list[tuple[int, str]], title_row: int) -> tuple[Peak, ...]:
    stated = _COUNT.match(body[0][1]) if body else None
    if not stated:
        raise damaged(FORMAT, title_row)
    count, found = int(stated[2]), max(len(body) - 2, 0)
    if count != found:
        raise Unreadable(Text("instruments.peaks.count", stated=count, found=found), body[0][0])
    if not count:
        return ()
    header = _cells(body[1], stated[1])
    time, area, name = (header.index(title) if title in header else None for title in ("R.Time", "Area", "Name"))
    if time is None:
        raise Unreadable(Text("instruments.peaks.no_column", column="R.Time"), body[1][0])
    peaks = []
    for line in body[2:]:
        cells = _cells(line, stated[1])
        # In a file parted by commas, a decimal comma or a comma in a name would shift the columns.
        if len(cells) != len(header):
            raise Unreadable(Text("instruments.peaks.cells", stated=len(header), found=len(cells)), line[0])
        size = None if area is None else number(cells[area], line[0])
        peaks.append(Peak(number(cells[time], line[0]), size, "" if name is None else cells[name]))
    return tuple(peaks)


def _cells(line: tuple[int, str], separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line[1]], delimiter=separator))]
    except csv.Error:
        raise damaged(FORMAT, line[0]) from None
