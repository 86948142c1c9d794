"""The place of a difference between two reports, in the words of the report and the workbook.

`kinds` are the experiments' kinds by their names. A key that has no wording is shown as it is typed.
"""

from collections.abc import Mapping, Sequence

from qcreport.records.text import Text, Value
from qcreport.wording import worded

_LISTS = {"instruments": "instrument", "reference_materials": "material"}


def _named(name: str, *sections: str) -> Value:
    return next((Text(key) for section in sections if worded(key := f"{section}.{name}")), name)


def of_experiment(kinds: Mapping[str, str], name: str) -> Value:
    """By its kind, if it has no name of its own."""
    return Text(f"{name}.title") if kinds.get(name) == name and worded(f"{name}.title") else name


def of_figure(kinds: Mapping[str, str], path: Sequence[str]) -> Value:
    experiment, group, figure, *aspect = path
    label = [of_experiment(kinds, experiment), group, _named(figure, f"{kinds.get(experiment, 'common')}.figure")]
    return [*(part for part in label if part), *(Text(f"diff.aspect.{name}") for name in aspect[-1:])]


def of_study(kinds: Mapping[str, str], path: Sequence[str]) -> Value:
    first, *rest = path
    if first == "experiments":
        name, *keys = rest
        sections = ("workbook.experiment", f"{kinds.get(name, 'common')}.option", "diff.key")
        return [of_experiment(kinds, name), *(_named(key, *sections) for key in keys)]
    keys_of = f"workbook.{_LISTS.get(first, 'study')}"
    return [_named(first, "workbook.study", "diff.key"), *(_named(key, keys_of) for key in rest)]


def of_norm(path: Sequence[str]) -> Value:
    """A rule file, then a norm's analyte, matrix and range or a criterion's figure, then the key."""
    file, *between, key = path
    place = [_named(part, "common.figure") for part in between if part]
    return [file, *place, _named(key, "common.norm", "workbook.criterion", "workbook.norms", "diff.key")]
