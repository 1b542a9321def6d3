"""Runs the parsers written in C and Rust in a process of their own.

One damaged byte can make them ask for gigabytes, and a fault in native code cannot be caught. In
the server's process either would end every visitor's session. The bytes travel through pipes and
never touch the disk.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from netsurv_core.base import limits
from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files.source import Source, check_shape, damaged

_WORKER = Path(__file__).with_name("worker.py")
_BASE_SECONDS, _SECONDS_PER_MB = 30, 2
_BASE_MEMORY, _MEMORY_PER_BYTE = 2**30, 100


class ParserRefused(NetsurvError):
    """The parser raised an error, whose own words are in `reason`."""

    def __init__(self, message: str, reason: str) -> None:
        super().__init__(message)
        self.reason = reason


class Reply:
    """The worker's description of a file, and its arrays, to be taken in order."""

    def __init__(self, output: bytes) -> None:
        self._output = output
        self._offset = output.index(b"\n") + 1
        self.content: dict[str, Any] = json.loads(output[: self._offset])

    def next_array(self, column: dict[str, Any]) -> np.ndarray:
        """Codes into the column's "values" if it has them, and otherwise its numbers."""
        dtype = np.intc if "values" in column else np.float64
        values = np.frombuffer(self._output, dtype, column["length"], self._offset)
        self._offset += values.nbytes
        return values.copy()


def parse_apart(source: Source, kind: str, unpacked_size: int, **request: object) -> Reply:
    """`kind` words the error, and `unpacked_size` sets the time and memory allowed."""
    request["limits"] = (limits.MAX_ROWS, limits.MAX_COLUMNS, limits.MAX_CELLS)
    request["memory"] = _BASE_MEMORY + _MEMORY_PER_BYTE * unpacked_size
    try:
        finished = subprocess.run(
            [sys.executable, "-P", str(_WORKER)],  # -P: this folder must not shadow `numbers`
            input=json.dumps(request).encode() + b"\n" + source.data,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=_BASE_SECONDS + _SECONDS_PER_MB * unpacked_size / 2**20,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
            check=True,
        )
        reply = Reply(finished.stdout)
    except (subprocess.SubprocessError, ValueError) as error:
        raise damaged(source.name, kind) from error
    except OSError as error:
        raise NetsurvError(
            f"The reader for {source.name} could not be started ({error.strerror}). "
            "Save the file as CSV."
        ) from error
    if "too_large" in reply.content:
        check_shape(source.name, *reply.content["too_large"])
    reason = reply.content.get("error", "")
    if reason.startswith(("ImportError", "ModuleNotFoundError")):
        raise NetsurvError(f"Reading {kind} needs a missing package ({reason}). Reinstall netsurv.")
    if reason.startswith("PasswordError"):
        raise NetsurvError(f"{source.name} is protected by a password. Save a copy without one.")
    if "Cell limit" in reason:
        raise NetsurvError(
            f"{source.name} has a sheet with too many cells. Look for a stray cell far below or "
            "beside the table, or save the table as CSV."
        )
    if reason:
        raise ParserRefused(str(damaged(source.name, kind)), reason)
    return reply
