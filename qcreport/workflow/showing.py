"""Words, charts and reports as HTML, for pages."""

from dataclasses import dataclass

from qcreport.engines import KINDS
from qcreport.errors import Refusal
from qcreport.intake.files import read_file
from qcreport.records.charts import Chart
from qcreport.records.findings import Listing
from qcreport.records.outcome import Outcome
from qcreport.records.rules import RuleFile
from qcreport.records.text import Language, Value
from qcreport.report.html import chart_svg, contents, render_html
from qcreport.report.html.text import markup
from qcreport.report.rule_tables import criterion_listing, norm_listing
from qcreport.wording import Speaker, worded
from qcreport.workflow.printing import document_of, stationery
from qcreport.workflow.rulebook import SYNONYMS, available, parse_rules
from qcreport.workflow.workspace import Workspace

WIDE_CHART = 540


@dataclass(frozen=True, slots=True)
class Shown:
    html: str
    contents: list[tuple[str, str]]
    """The anchor and the title of each section."""


def value_html(value: Value, speaker: Speaker) -> str:
    return markup(speaker.rich(value))


def chart_html(chart: Chart, speaker: Speaker) -> str:
    return chart_svg(chart, speaker, WIDE_CHART)


def report_speaker(workspace: Workspace, language: Language) -> Speaker:
    """Rounds as the laboratory's reports do."""
    return stationery(workspace, language).speaker


def draft_html(outcome: Outcome, workspace: Workspace, language: Language) -> Shown:
    """The same document that the PDF is made from."""
    document = document_of(outcome, workspace, None, language)
    return Shown(render_html(document), contents(document))


@dataclass(frozen=True, slots=True)
class ShownRules:
    name: str
    shipped: bool
    data: bytes = b""
    file: RuleFile | None = None
    refusal: Refusal | None = None
    """Why it cannot be read."""


def rule_files(workspace: Workspace) -> dict[str, ShownRules]:
    """Those that a study can name, the laboratory's own first. One broken file does not hide the others."""
    found = {}
    for name, named in sorted(available(workspace).items(), key=lambda each: each[1].origin == "shipped"):
        try:
            data = read_file(named.path, name)
            found[name] = ShownRules(name, named.origin == "shipped", data, parse_rules(name, data))
        except Refusal as refusal:
            found[name] = ShownRules(name, named.origin == "shipped", refusal=refusal)
    return {name: rules for name, rules in found.items() if name != SYNONYMS}


def rule_listings(file: RuleFile) -> list[Listing]:
    return [listing for listing in (norm_listing(file), criteria_in_words(file)) if listing.rows]


def criteria_in_words(file: RuleFile) -> Listing:
    """With figures and kinds by their titles, for those who never open a rule file."""
    listing, rows = criterion_listing(file), []
    for criterion, (_, limits, _, remarks) in zip(file.criteria, listing.rows, strict=True):
        own = KINDS.get(criterion.kind or "")
        labels = (kind.text(f"figure.{criterion.figure}") for kind in KINDS.values() if own is None or own is kind)
        label: Value = next((each for each in labels if worded(each.key)), criterion.figure)
        scope = [each for each in (own.text("title") if own else criterion.kind, criterion.experiment) if each]
        rows.append([label, limits, scope or None, remarks])
    return Listing(listing.caption, listing.header, rows)
