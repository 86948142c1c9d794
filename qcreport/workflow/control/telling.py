"""The register and the journal as lines and tables, for a terminal, a page or a dossier."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from qcreport.engines.chart.section import span
from qcreport.engines.period.charts import in_short
from qcreport.records.findings import Listing
from qcreport.records.journal import Entry, JournalView, Judged, Point, Reading, Receipt, Signal
from qcreport.records.register import Adopted, Due, MethodCard
from qcreport.records.text import Digits, Text, Value
from qcreport.report.rule_tables import norm_listing
from qcreport.wording import located
from qcreport.workflow.searching import what_happened

MOST_TOLD = 40


def _heads(file: str, *names: str) -> list[Value]:
    return [Text(f"{file}.head.{name}") for name in names]


def _filled(caption: Value, header: Sequence[Value], rows: Sequence[Sequence[Value]]) -> Listing:
    """Without the columns that are empty throughout."""
    used = [at for at in range(len(header)) if any(row[at] is not None for row in rows)]
    return Listing(caption, [header[at] for at in used], [[row[at] for at in used] for row in rows])


def number_of(text: str) -> Value:
    if text[:1] in ("<", ">"):
        return Text("report.number.censored", sign=text[0], value=Decimal(text[1:]))
    return Decimal(text) if text else None


def field_of(reading: Reading, name: str) -> Value:
    if name == "values":
        return [number_of(value) for value in reading.values]
    value = getattr(reading, name)
    return number_of(value) if name in ("reference", "original", "added") else value or None


def _fields(reading: Reading, names: Sequence[str]) -> Value:
    return [Text("common.located", place=Text(f"journal.field.{n}"), text=field_of(reading, n)) for n in names]


def described(reading: Reading) -> Value:
    return _fields(
        reading, [n for n in ("values", "reference", "original", "added", "excluded") if getattr(reading, n)]
    )


def _differing(before: Reading, after: Reading) -> list[str]:
    return [name for name in Reading._fields if getattr(before, name) != getattr(after, name)]


def changed(before: Reading, after: Reading) -> tuple[Value, Value]:
    names = _differing(before, after)
    return _fields(before, names), _fields(after, names)


def differences(before: Reading, after: Reading) -> dict[str, Any]:
    """As plain JSON, for the trail."""
    return {
        side: {n: list(it.values) if n == "values" else str(getattr(it, n)) for n in _differing(before, after)}
        for side, it in (("before", before), ("after", after))
    }


def _point(point: Point | None) -> Value:
    if point is None or point.value is None:
        return None
    value = Digits(point.value, 3)
    return Text("journal.with_rules", value=value, rules=list(point.signals)) if point.signals else value


def entry_listing(entries: Sequence[Judged], caption: Value = None) -> Listing:
    several = len({each.entry.reading.analyte for each in entries}) > 1
    fields = ["day", *["analyte"] * several, "run", "sample", "reference", "original", "added", "values"]
    charts = ("error", "repeatability", "precision")
    rows = [
        [
            each.entry.number,
            *(field_of(each.entry.reading, name) for name in fields),
            *(_point(next((p for p in each.points if p.chart == chart), None)) for chart in charts),
            Text(f"journal.state.{each.state}"),
            len(each.entry.corrections) or None,
        ]
        for each in entries
    ]
    header = [*_heads("journal", "entry"), *(Text(f"journal.field.{name}") for name in fields)]
    return _filled(
        caption or Text("journal.entries"), [*header, *_heads("journal", *charts, "state", "corrections")], rows
    )


def signal_listing(signals: Sequence[Signal]) -> Listing:
    rows: list[list[Value]] = []
    for each in signals:
        answers: list[Value] = [Text("period.answer", cause=a.cause, action=a.action) for a in each.actions]
        if bare := each.unanswered:
            partly = Text("period.partly_answered", runs=span(bare[0], bare[-1]))
            answers.append(partly if answers else Text("period.unanswered"))
        ends = (span(each.entries[0], each.entries[-1]), span(each.first_day, each.last_day))
        rows.append([*ends, each.analyte, in_short(each.rules), answers])
    header = [*_heads("journal", "entries"), *_heads("period", "dates"), Text("journal.field.analyte")]
    return Listing(Text("journal.signals"), [*header, *_heads("period", "signals", "answer")], rows)


def meanings_of(signals: Sequence[Signal]) -> list[Text]:
    """What the rules in a table of these signals mean, each once."""
    told = {rule: text for signal in signals for rule, text in zip(signal.rules, signal.meanings, strict=True)}
    return [told[rule] for rule in sorted(told)]


def _explained(signals: Sequence[Signal]) -> list[Value | Listing]:
    return [signal_listing(signals), *meanings_of(signals), ""]


def correction_listing(entries: Sequence[Entry]) -> Listing:
    rows = [
        [entry.number, *changed(each.before, each.after), each.reason, each.at, each.by]
        for entry in entries
        for each in entry.corrections
    ]
    header = [Text(f"period.column.{name}") for name in ("before", "after", "reason", "date", "by")]
    return Listing(Text("period.table.corrections"), [*_heads("journal", "entry"), *header], rows)


def of_receipt(receipt: Receipt) -> Iterator[Value | Listing]:
    """Of a long import, only the last results that need attention."""
    written = [*receipt.corrected, *receipt.added]
    notable = [each for each in written if each.state not in ("pass", "excluded")]
    shown = written if len(written) <= MOST_TOLD else notable[-MOST_TOLD:]
    if shown:
        yield entry_listing(shown, None if shown is written else Text("journal.notable", count=len(notable)))
    if receipt.corrected:
        yield correction_listing([each.entry for each in receipt.corrected[-MOST_TOLD:]])
    if receipt.signals:
        yield from _explained(receipt.signals[-MOST_TOLD:])
    yield from (Text("cli.warning", text=located(warning)) for warning in receipt.warnings[:MOST_TOLD])
    advised: dict[str, list[Judged]] = {}
    for each in notable:
        if not each.actions:
            advised.setdefault(repr(each.advice), []).append(each)
    for alike in list(advised.values())[:MOST_TOLD]:
        yield Text("journal.advised", entries=[each.entry.number for each in alike[-10:]], advice=alike[0].advice)
    if receipt.signals:
        yield Text("journal.how_to_answer", name=receipt.method, number=receipt.signals[-1].unanswered[0])
    counts = {"added": len(receipt.added), "duplicates": len(receipt.duplicates), "corrected": len(receipt.corrected)}
    yield Text("journal.receipt", **counts) if written else Text("journal.nothing_new", count=len(receipt.duplicates))


def method_listing(cards: Sequence[MethodCard]) -> Listing:
    rows: list[list[Value]] = []
    for card in cards:
        entry, days = card.method.particulars, [term.due for term in card.terms]
        due: Value = min(filter(None, days)) if all(days) else Text("methods.never_verified")
        own = sorted({each.report for each in card.method.limits[-1].own.values()})
        state = Text("methods.retired") if entry.retired else due
        rows.append([entry.name, entry.analytes, entry.matrix, entry.responsible, state, own or None])
    header = [Text(f"methods.field.{name}") for name in ("name", "analytes", "matrix", "responsible")]
    return Listing(Text("methods.register"), [*header, *_heads("methods", "due", "own")], rows)


def card_listings(card: MethodCard) -> list[Listing]:
    """The entry, verifications, equipment, limits, norms and reports, as far as there are any."""
    method, entry = card.method, card.method.particulars
    names = ("name", "title", "analytes", "matrix", "unit", "responsible", "interval_months", "simulated", "retired")
    facts = [[Text(f"methods.field.{name}"), value] for name in names if (value := getattr(entry, name))]
    terms: list[list[Value]] = [
        [t.analyte, t.verified, t.report, t.due or Text("methods.never_verified"), t.unconfirmed_by] for t in card.terms
    ]
    equipment: list[Sequence[Value]] = [
        *((each.name, each.serial, each.verified_until) for each in entry.instruments),
        *((each.name, each.lot, each.expires) for each in entry.reference_materials),
    ]
    limits: list[list[Value]] = [
        [
            each.since or Text("methods.from_the_start"),
            [file.name for file in each.rules] or None,
            each.lab_factor,
            sorted({own.report for own in each.own.values()}) or None,
            each.reason,
        ]
        for each in method.limits
    ]
    reports: list[list[Value]] = [
        [
            r.number,
            r.issued.date(),
            r.title,
            r.conclusion,
            Text(f"archive.standing.{r.standing}"),
        ]
        for r in card.reports
    ]
    tables: dict[str, tuple[Sequence[str], Sequence[Sequence[Value]]]] = {
        "entry": (("field", "value"), facts),
        "terms": (("analyte", "verified", "report", "due", "unconfirmed"), terms),
        "equipment": (("name", "serial", "until"), equipment),
        "limits": (("since", "rules", "factor", "own", "reason"), limits),
        "reports": (("report", "issued", "title", "verdict", "standing"), reports),
    }
    told = [_filled(Text(f"methods.caption.{key}"), _heads("methods", *h), rows) for key, (h, rows) in tables.items()]
    told[-1:-1] = [norm_listing(rules) for rules in card.norms.values()]
    return [listing for listing in told if listing.rows]


def history_listing(card: MethodCard) -> Listing:
    rows: list[list[Value]] = []
    for event in card.method.history:
        fields = [Text(f"methods.field.{name}") for name in event.details.get("after", ()) if name != "retired"]
        rows.append([event.at, event.actor, what_happened(event.action), event.report or fields or None, event.reason])
    header = [Text(f"audit.head.{name}") for name in ("at", "actor", "action", "subject", "reason")]
    return Listing(Text("methods.caption.history"), header, rows)


def due_listing(found: Sequence[Due]) -> Listing:
    rows: list[list[Value]] = [
        [each.label, each.day, each.method, each.subject, each.text, each.responsible] for each in found
    ]
    return Listing(Text("due.caption"), _heads("due", "state", "day", "method", "subject", "what", "responsible"), rows)


def of_view(view: JournalView) -> Iterator[Value | Listing]:
    """With the signals and corrections of the entries that are shown."""
    if not view.entries:
        yield Text("journal.empty")
        return
    yield entry_listing(
        view.entries,
        Text("journal.shown", shown=len(view.entries), count=view.count, unit=view.method.particulars.unit),
    )
    first = view.entries[0].entry.reading.day
    if signals := [signal for signal in view.signals if signal.last_day >= first]:
        yield from _explained(signals)
    if (corrections := correction_listing([each.entry for each in view.entries])).rows:
        yield corrections


def of_adopted(adopted: Adopted) -> Iterator[Value | Listing]:
    yield norm_listing(adopted.indicators)
    yield from (Text("cli.warning", text=located(warning)) for warning in adopted.warnings)
    since = adopted.since or Text("methods.from_the_start")
    yield Text("methods.adopt.done" if adopted.stored else "methods.adopt.not_stored", since=since)
    if adopted.path:
        yield Text("methods.adopt.for_studies", name=adopted.path.stem)
