"""Results go to standard output as CSV; everything else goes to standard error."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_csv
from netsurv_core.base.labels import label_of

reported: set[str] = set()


def report(notes: Iterable[str]) -> None:
    """Each note once in a run: a life table's come with the table, and again with a result."""
    for note in notes:
        if note in reported:
            continue
        reported.add(note)
        # A file's text must not drive the terminal.
        printable = "".join(letter if letter.isprintable() else " " for letter in note)
        label = "" if note.startswith("Warning: ") else "Note: "
        print(label + printable, file=sys.stderr)


def print_table(table: pd.DataFrame) -> None:
    """Numbers to six decimals, after the notes in the table's `attrs`."""
    report(table.attrs.get("notes", ()))
    if "years" in table:
        table = table.assign(years=table["years"].map(label_of))
    sys.stdout.write(to_csv(table))


def write_file(path: str, content: str | bytes, inputs: Sequence[str] = ()) -> None:
    target = Path(path)
    try:
        if target.exists() and any(Path(one).exists() and target.samefile(one) for one in inputs):
            raise NetsurvError(f"{path} is one of the input files. Choose another name.")
        target.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
    except OSError as problem:
        raise NetsurvError(f"{path} cannot be written: {problem.strerror}.") from None
