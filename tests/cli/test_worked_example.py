"""The manual's worked example prints what it says that it prints."""

import re
from pathlib import Path

from tests.commands import netsurv

TEXT = (Path(__file__).parents[2] / "docs" / "worked-example.md").read_text("utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", TEXT, re.DOTALL)[1]


def test_the_commands_and_the_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert netsurv(*re.search(r"run\.py (example .*)", TEXT)[1].split()).code == 0
    assert netsurv(*re.search(r"    netsurv (estimate .*)", TEXT)[1].split()).out == block("csv")
    names = {}
    exec(block("python"), names)
    assert f'"{names["result"].sentence}"' in " ".join(TEXT.split())
