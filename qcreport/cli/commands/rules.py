"""`rules list` and `rules show`."""

from typing import Annotated

import typer

from qcreport.cli.common import App, JsonOption, WorkspaceOption, print_json, print_table, words, workspace_at
from qcreport.records.text import Text


def register(app: App) -> None:
    rules = app.group("rules", "cli.rules.about")

    @rules.command("list", "cli.rules.list")
    def list_rules(as_json: JsonOption = False, folder: WorkspaceOption = None) -> None:
        from qcreport.workflow.rulebook import listed

        entries = listed(workspace_at(folder))
        if as_json:
            print_json(entries)
            return
        header = [Text(f"cli.rules.head.{name}") for name in ("name", "origin", "title", "source")]
        print_table(
            header, [(e.name, Text(f"cli.rules.origin.{e.origin}"), e.problem or e.title, e.source) for e in entries]
        )

    @rules.command("show", "cli.rules.show")
    def show_rules(
        name: Annotated[str, typer.Argument(metavar="NAME", help=words("cli.rules.name"))],
        as_json: JsonOption = False,
        folder: WorkspaceOption = None,
    ) -> None:
        from qcreport.cli.overview import show
        from qcreport.workflow.overview import of_rules
        from qcreport.workflow.rulebook import load_rules

        file = load_rules(name, workspace_at(folder))
        if as_json:
            print_json(file.model_dump(mode="json", by_alias=True, exclude_none=True))
        else:
            show(of_rules(file))
