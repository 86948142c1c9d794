"""The command line. It parses, calls `workflow` and prints.

Each module of `commands` has a `register(app)`. Commands import the workflow inside their bodies, because imports
take most of a command's time and `--help` should need none of them.
"""

import gc
import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from qcreport.cli import commands
from qcreport.cli.common import REFUSED, App, tell, words
from qcreport.cli.usage import Group, usage_problem
from qcreport.errors import Refusal
from qcreport.version import __version__


def _version(asked: bool) -> None:
    if asked:
        print(f"qcreport {__version__}")
        raise typer.Exit


def application() -> App:
    app = App(
        typer.Typer(name="qcreport", cls=Group, help=words("cli.about"), add_completion=False, rich_markup_mode=None)
    )

    @app.typer.callback()
    def root(
        version: Annotated[
            bool, typer.Option("--version", callback=_version, help=words("cli.option.version"))
        ] = False,
    ) -> None: ...

    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def run(arguments: Sequence[str]) -> int:
    """One command's exit status."""
    try:
        command = typer.main.get_command(application().typer)
        status = command.main(list(arguments) or ["--help"], prog_name="qcreport", standalone_mode=False)
    except Refusal as refusal:
        tell(*refusal.messages(), error=True)
        return REFUSED
    except typer.Abort:
        tell(words("cli.aborted"), error=True)
        return REFUSED
    except typer.TyperException as error:
        tell(*usage_problem(error), error=True)
        return REFUSED
    return status if isinstance(status, int) else 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows would get the ANSI code page, which lacks δ and ³; JSON must be UTF-8 everywhere.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    # Imports make many objects that stay to the end: searching them for cycles took a tenth of `issue`.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
