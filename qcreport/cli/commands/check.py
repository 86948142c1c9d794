"""`check`: compute and judge a study, storing nothing."""

from pathlib import Path
from typing import Annotated

import typer

from qcreport.cli.common import (
    App,
    JsonOption,
    WorkspaceOption,
    print_json,
    progress_bar,
    words,
    workspace_at,
)

EXIT_STATUS = {"pass": 0, "fail": 1, "incomplete": 3}


def register(app: App) -> None:
    @app.command("check", "cli.check.about")
    def check(
        study: Annotated[Path, typer.Argument(metavar="STUDY", help=words("cli.check.study"))],
        as_json: JsonOption = False,
        workspace: WorkspaceOption = None,
    ) -> None:
        from qcreport.workflow.results import result_of
        from qcreport.workflow.sources import check_study

        with progress_bar() as progress:
            outcome = check_study(study, workspace_at(workspace), progress=progress)
        print_json(result_of(outcome))
        raise typer.Exit(EXIT_STATUS[outcome.verdict])
