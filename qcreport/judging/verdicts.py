"""The decision rule: simple acceptance, in decimal, with no guard band."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from typing import Any

from qcreport.judging.criteria import applies, comparisons, criteria_of
from qcreport.records.findings import Bound, Comparison, Missing
from qcreport.records.kind import Kind
from qcreport.records.outcome import Check, Computed, Verdict
from qcreport.records.rules import RuleFile
from qcreport.records.text import Number, Place, Remark, Text
from qcreport.stats.summary import decimal

# The last digits of a computed number are rounding noise, and must not tip a value that lies on its limit.
_DECIMAL_DIGITS = Context(prec=30)
_FLOAT_DIGITS = Context(prec=13)


def _trusted(number: Number) -> Decimal:
    return (_FLOAT_DIGITS if isinstance(number, float) else _DECIMAL_DIGITS).plus(decimal(number))


def decide(experiment: str | None, comparison: Comparison) -> Check:
    """A value on its limit passes."""
    value, limit = comparison.value, comparison.limit
    if isinstance(value, Missing):
        return Check(experiment, comparison, "not-assessed", reason=value.reason)
    if isinstance(limit, Missing):
        return Check(experiment, comparison, "not-assessed", reason=limit.reason)
    found, allowed = _trusted(value), _trusted(limit)
    if not (found.is_finite() and allowed.is_finite()):
        return Check(experiment, comparison, "not-assessed", reason=Text("common.missing.not_finite"))
    if comparison.magnitude:
        found = found.copy_abs()
    margin = allowed - found if comparison.bound == "max" else found - allowed
    return Check(experiment, comparison, "pass" if margin >= 0 else "fail", margin)


def judge(
    experiments: Mapping[str, Computed], rules: Mapping[str, RuleFile], kinds: Mapping[str, Kind[Any]]
) -> list[Check]:
    """The kinds' own checks and those of the criteria, experiment by experiment."""
    criteria = criteria_of(rules)
    checks = [
        decide(name, comparison)
        for name, experiment in experiments.items()
        for comparison in (*experiment.findings.comparisons, *comparisons(experiment, criteria))
    ]
    for criterion, source in criteria:
        if criterion.required and not any(applies(criterion, experiment) for experiment in experiments.values()):
            absent = Missing(Text("judging.required"))
            bound: Bound = "min" if criterion.max is None else "max"
            unmet = Comparison(criterion.figure, absent, absent, source, bound=bound, severity=criterion.severity)
            owners = (kinds[name] for name in kinds if criterion.kind in (None, name))
            owner = next(kind for kind in owners if kind.has(criterion.figure))
            checks.append(decide(None, replace(unmet, label=owner.text(f"figure.{criterion.figure}"))))
    return checks


def verdict(checks: Sequence[Check]) -> Verdict:
    deciding = {check.verdict for check in checks if check.comparison.severity == "error"}
    if "fail" in deciding:
        return "fail"
    return "pass" if deciding == {"pass"} else "incomplete"


def cautions(
    experiments: Mapping[str, Computed], rules: Mapping[str, RuleFile], checks: Sequence[Check]
) -> Iterator[Remark]:
    """What the verdict does not show, and the signer should know."""
    for name, file in rules.items():
        for number, criterion in enumerate(file.criteria, 1):
            if criterion.experiment and not any(applies(criterion, e) for e in experiments.values()):
                text = Text("judging.idle_criterion", experiment=criterion.experiment, figure=criterion.figure)
                yield Remark(text, Place(name, key=f"criteria[{number}]"))
    yield from _passed_over(experiments, rules, checks)
    bounded_below = {(c.experiment, c.comparison.figure) for c in checks if c.comparison.bound == "min"}
    advised: dict[tuple[str, str], int] = {}
    one_sided: dict[tuple[str, str], None] = {}
    for check in checks:
        comparison = check.comparison
        if check.experiment is None:
            continue
        key = (check.experiment, comparison.figure)
        if check.verdict == "fail" and comparison.severity == "warning":
            advised[key] = advised.get(key, 0) + 1
        elif check.verdict == "pass" and key not in bounded_below and _far_below_zero(comparison):
            figure = experiments[check.experiment].kind.figure(comparison.figure, of_group=comparison.group is not None)
            if figure and figure.signed:
                one_sided[key] = None
    for (experiment, name), count in advised.items():
        text = Text("judging.advisory_failed", figure=experiments[experiment].label(name), count=count)
        yield Remark(text, Place(experiment=experiment))
    for experiment, name in one_sided:
        yield Remark(
            Text("judging.one_sided", figure=experiments[experiment].label(name)), Place(experiment=experiment)
        )


def _passed_over(
    experiments: Mapping[str, Computed], rules: Mapping[str, RuleFile], checks: Sequence[Check]
) -> Iterator[Remark]:
    criteria, judged = criteria_of(rules), {check.experiment for check in checks}
    for name, experiment in experiments.items():
        asked = {criterion.figure for criterion, _ in criteria if applies(criterion, experiment)}
        if asked and judged and name not in judged:
            yield Remark(Text("judging.unjudged"), Place(experiment=name))
        if exempt := [key for key, group in experiment.findings.groups.items() if asked.intersection(group.exempt)]:
            yield Remark(Text("judging.exempt", names=exempt), Place(experiment=name))


def _far_below_zero(comparison: Comparison) -> bool:
    value, limit = comparison.value, comparison.limit
    return not isinstance(value, Missing) and not isinstance(limit, Missing) and -decimal(value) > decimal(limit) > 0
