"""Picks one sheet of a workbook, or one file of a zip."""

import shlex
from collections.abc import Sequence

from netsurv_core.base.errors import AmbiguousInput, Choice, NetsurvError


def choose(
    file: str,
    noun: str,
    names: Sequence[str],
    likely: Sequence[str],
    wanted: str | None,
    prefix: str = "",
) -> str:
    """The name wanted, or the only likely one. `prefix` leads to a workbook inside a zip."""
    if wanted is None:
        if len(likely) == 1:
            return likely[0]
        raise AmbiguousInput(
            f"{file} has several {noun}s that could hold the data. Which should be read?",
            [
                Choice(name, {"sheet": prefix + name}, f"--sheet {shlex.quote(prefix + name)}")
                for name in likely
            ],
        )
    if wanted in names:
        return wanted
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    listed = ", ".join(f'"{name}"' for name in names[:30])
    raise NetsurvError(f'{file} has no {noun} called "{wanted}". Choose one of: {listed}.')
