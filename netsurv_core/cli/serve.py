"""netsurv, with no command: start the app."""

import os
import runpy
import sys
from pathlib import Path
from typing import Annotated

import typer

from netsurv_core import __version__

FLAGS_WITH_A_VALUE = ("--port", "--host")
_PACKAGES = Path(__file__).parents[2]


def serve_command(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="By default 8501.")] = None,
    host: Annotated[
        str | None, typer.Option(help="By default localhost: this computer alone.")
    ] = None,
    no_uploads: Annotated[
        bool, typer.Option("--no-uploads", help="Offer only the examples and bundled tables.")
    ] = False,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no window.")] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Cancer net survival. With no command, start the app."""
    if version:
        print(f"netsurv {__version__}")
        raise typer.Exit
    if context.invoked_subcommand:
        return
    settings = {"server.port": port, "server.address": host, "server.headless": no_browser or None}
    if no_uploads:
        os.environ["NETSURV_UPLOADS"] = "off"
        settings["server.maxUploadSize"] = 0  # the server itself refuses them too
    flags = [f"--{name}={value}" for name, value in settings.items() if value is not None]
    # Streamlit reads the theme and the privacy settings from .streamlit/ beside the script.
    installed = _PACKAGES / "netsurv_app" / "app.py"
    script = installed if installed.exists() else _PACKAGES / "app.py"
    sys.argv = ["streamlit", "run", str(script), *flags]
    runpy.run_module("netsurv_ui.launch", run_name="__main__")
