"""The `netsurv` command."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise
from pkgutil import iter_modules

import typer

from netsurv_core.base.errors import NetsurvError
from netsurv_core.cli import commands
from netsurv_core.cli.flag_groups import with_flag_groups
from netsurv_core.cli.serve import FLAGS_WITH_A_VALUE, serve_command


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 1 for input that cannot be used, and with 2 for a wrong command line."""
    for stream in (sys.stdout, sys.stderr):
        # A redirected Windows console would otherwise fail on a name outside its code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        _app(words)(args=words, prog_name="netsurv")
    except NetsurvError as problem:
        print(f"Error: {problem}", file=sys.stderr)
        sys.exit(1)
    except MemoryError:
        print("Error: this needs more memory than the machine has.", file=sys.stderr)
        sys.exit(1)


def _app(words: list[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True)(serve_command)
    for name in _commands_needed(words):
        # Imported only here: it brings pandas, which would keep the app's port closed for longer.
        import_module(f"{__name__}.output").reported.clear()
        module = import_module(f"{commands.__name__}.{name}")
        app.command(name)(with_flag_groups(getattr(module, f"{name}_command")))
    return app


def _commands_needed(words: list[str]) -> list[str]:
    """Commands take a second to import, so only help and a misspelt name wait for them all."""
    names = [module.name for module in iter_modules(commands.__path__)]
    for before, word in pairwise(["", *words]):
        if word == "--help" or not (word.startswith("-") or before in FLAGS_WITH_A_VALUE):
            return [word] if word in names else names
    return []
