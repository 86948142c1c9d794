"""Reads a method's control journal: its entries as judged, its signals and its charts."""

from datetime import date

from qcreport.archive import journals
from qcreport.engines.period.charts import drawn, units_for
from qcreport.errors import Refusal
from qcreport.records.charts import Chart
from qcreport.records.journal import JournalView
from qcreport.records.text import Text
from qcreport.workflow.archiving import open_archive
from qcreport.workflow.control.bulk import in_bulk
from qcreport.workflow.control.judging import Judgement
from qcreport.workflow.control.lookup import Shelf, method_in
from qcreport.workflow.workspace import Workspace


def refuse_reversed(since: date | None, until: date | None) -> None:
    if since and until and since > until:
        raise Refusal(Text("find.reversed", since=since, until=until))


def view_of(
    shelf: Shelf,
    analyte: str | None = None,
    since: date | None = None,
    until: date | None = None,
    last: int | None = None,
) -> JournalView:
    refuse_reversed(since, until)
    start, end = since or date.min, until or date.max
    journal = journals.read(shelf.archive, shelf.method)
    judgements = {name: Judgement(shelf, journal, name) for name in shelf.analytes(analyte)}
    chosen = [e for e in journal.entries if e.reading.analyte in judgements and start <= e.reading.day <= end]
    chosen.sort(key=lambda entry: entry.reading.day)
    shown = chosen if last is None else chosen[max(len(chosen) - last, 0) :]
    signals = [s for each in judgements.values() for s in each.signals if s.last_day >= start and s.first_day <= end]
    judged = [judgements[entry.reading.analyte].of(entry) for entry in shown]
    return JournalView(shelf.method, judged, len(chosen), sorted(signals, key=lambda signal: signal.first_day))


@in_bulk()
def read_journal(
    workspace: Workspace,
    method: str,
    *,
    analyte: str | None = None,
    since: date | None = None,
    until: date | None = None,
    last: int | None = None,
) -> JournalView:
    """Of one analyte or all; `last` keeps only so many entries. Patterns always count the results before `since`."""
    with open_archive(workspace) as archive, archive.reading():
        return view_of(Shelf(archive, workspace, method_in(archive, method)), analyte, since, until, last)


@in_bulk()
def journal_charts(
    workspace: Workspace,
    method: str,
    *,
    analyte: str | None = None,
    since: date | None = None,
    until: date | None = None,
) -> list[Chart]:
    """One analyte's charts of error, repeatability and precision, as far as it has points for them."""
    refuse_reversed(since, until)
    start, end = since or date.min, until or date.max
    with open_archive(workspace) as archive, archive.reading():
        shelf = Shelf(archive, workspace, method_in(archive, method))
        judgement = Judgement(shelf, journals.read(archive, shelf.method), shelf.analyte(analyte))
        entry, runs = shelf.method.particulars, [run for run in judgement.runs if start <= (run.day or start) <= end]
        units = units_for(runs, entry.chart_units)
        charts = judgement.charts_in(units)
    return [
        picture
        for chart, marks in charts.items()
        for picture in drawn(chart, [marks[run.name] for run in runs if run.name in marks], units, entry.unit)
    ]
