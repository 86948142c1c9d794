"""Runs the self-test, and tells its outcome as JSON or in a few tables."""

import platform
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from qcreport.errors import Refusal
from qcreport.records.kind import Progress, silent
from qcreport.records.outcome import Outcome
from qcreport.records.selftest import ANSWERS, Answers, least_digits
from qcreport.records.text import Language, Text, Value
from qcreport.report.compose import selftest as tables
from qcreport.version import __version__
from qcreport.wording import Speaker, located, user_language
from qcreport.workflow.checking import recompute
from qcreport.workflow.overview import Overview

LIBRARIES = ("numpy", "scipy", "statsmodels", "pandas", "pydantic", "reportlab", "pyHanko", "cryptography")


class Unfinished(Exception):
    """The installation is so broken that there are no figures to compare."""

    def __init__(self, cause: Value) -> None:
        super().__init__()
        self.text = Text("selftest.unfinished", cause=cause)


def run_selftest(language: Language | None = None, progress: Progress = silent) -> Outcome:
    """An outcome like any study's, ready to be issued; by the very path on which `verify` recomputes it."""
    try:
        progress(Text("selftest.progress.answers"), 0, 2)
        from qcreport.workflow.selftest.cases import load

        bundle, cases = load(language or user_language())
        versions = {"qcreport": __version__, "Python": platform.python_version(), "system": platform.platform()}
        versions |= {name: version(name) for name in LIBRARIES}
        answers = Answers(versions=versions, computer=platform.node(), cases=cases)
        progress(Text("selftest.progress.figures"), 1, 2)
        attached = answers.model_dump_json(indent=1, exclude_none=True).encode()
        return recompute(replace(bundle, files={**bundle.files, ANSWERS: attached}))
    except Refusal as refusal:
        raise Unfinished([located(problem) for problem in refusal.problems]) from refusal
    except Exception as error:  # To say that the installation is broken is this command's job.
        raise Unfinished(f"{type(error).__name__}: {error}") from error


def selftest_result(outcome: Outcome) -> dict[str, Any]:
    test = tables.selftest_of(outcome)
    cases = {
        name: {
            "kind": outcome.experiments[name].kind.name,
            "basis": case.basis,
            "about": case.about[user_language()],
            "least_digits": least_digits(test.of(name)),
            "comparisons": [
                {
                    **each.answer.model_dump(include={"group", "figure", "item"}),
                    "expected": each.answer.value if each.answer.number is None else float(each.answer.number),
                    "tolerance": None if each.answer.tolerance is None else float(each.answer.tolerance),
                    "found": each.found,
                    "digits": each.digits,
                    "agrees": each.agrees,
                }
                for each in test.of(name)
            ],
        }
        for name, case in test.answers.cases.items()
    }
    counts = {"compared": len(test.agreements), "disagreements": len(test.disagreements)}
    about = test.answers.model_dump(include={"versions", "computer"})
    return {"format": 1, "verdict": outcome.verdict, **counts, **about, "cases": cases}


def selftest_overview(outcome: Outcome) -> Overview:
    test = tables.selftest_of(outcome)
    listings = (tables.by_case(outcome), tables.by_basis(test), tables.disagreements(outcome))
    versions = [f"{name} {each}" if name != "system" else each for name, each in test.answers.versions.items()]
    closing: list[Value] = [versions, Text(f"selftest.conclusion.{outcome.verdict}"), tables.tally(test)]
    return Overview(Speaker(user_language()), [*(each for each in listings if each.rows), *closing])
