import subprocess
import sys

import pytest

from netsurv_core.cli import _app
from netsurv_core.cli.output import report
from tests.commands import netsurv


def loaded(line):
    return [command.name for command in _app(line.split()).registered_commands]


@pytest.mark.parametrize("line", ["", "--port 8600", "--port=8600", "--host test --no-browser"])
def test_starting_the_app_loads_no_command(line):
    assert loaded(line) == []


def test_starting_the_app_does_not_wait_for_pandas():
    code = "import sys, netsurv_core.cli as cli; cli._app([]); print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_command_loads_only_itself():
    assert loaded("estimate report --help") == ["estimate"]


def test_help_lists_every_command_and_each_has_its_own():
    released = {"estimate", "tipping", "test", "concordance", "smooth", "model", "report"}
    assert released <= set(loaded("--help")) == set(loaded("estimat"))
    listed = netsurv("--help").out
    for name in loaded("--help"):
        assert f"\n  {name} " in listed
        assert f"Usage: netsurv {name}" in netsurv(name, "--help").out


def test_a_warning_is_not_also_called_a_note(capsys):
    report(["Ages are in years.", "Warning: nobody died."])
    assert capsys.readouterr().err == "Note: Ages are in years.\nWarning: nobody died.\n"
