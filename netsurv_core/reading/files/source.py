"""A file's bytes, from a path or an upload."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from netsurv_core.base import limits
from netsurv_core.base.errors import NetsurvError

_HARMLESS_BYTES = 256 * 2**20


@dataclass(frozen=True, eq=False)
class Source:
    """The name is for messages alone: what kind of file this is comes from its content."""

    name: str
    data: bytes = field(repr=False)

    @classmethod
    def from_path(cls, path: str | os.PathLike[str]) -> "Source":
        file = Path(os.path.expanduser(path))
        try:
            if file.is_dir():
                raise NetsurvError(f"{file} is a folder. Name one file in it.")
            check_file_size(file.name, file.stat().st_size)
            return cls(file.name, file.read_bytes())
        except FileNotFoundError:
            raise NetsurvError(f"There is no file {file}. Check its name and folder.") from None
        except OSError as error:
            raise NetsurvError(
                f"{file} cannot be opened ({error.strerror}). "
                "Close it in other programs and check that you may read it."
            ) from None


def check_file_size(name: str, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise NetsurvError(
            f"{name} is larger than the limit of {limits.MAX_FILE_BYTES // 2**20:,} MB. "
            "Leave out the columns you do not need, or compress it as .gz or .zip."
        )


def check_unpacked_size(source: Source, size: int, bytes_used: int | None = None) -> None:
    """Part-way through unpacking, `bytes_used` says how much of the source has given `size`."""
    if size > limits.MAX_UNPACKED_BYTES:
        raise NetsurvError(
            f"{source.name} unpacks to more than the limit of "
            f"{limits.MAX_UNPACKED_BYTES // 2**20:,} MB. Leave out the columns you do not need."
        )
    if size > max(_HARMLESS_BYTES, limits.MAX_PACKING_RATIO * (bytes_used or len(source.data))):
        raise NetsurvError(
            f"{source.name} unpacks to more than the limit of {limits.MAX_PACKING_RATIO} times "
            "its size, which real data do not. If you trust it, save it uncompressed."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    if rows > limits.MAX_ROWS:
        raise NetsurvError(
            f"{name} has more than the limit of {limits.MAX_ROWS:,} rows. "
            "Split it, for example by cancer site."
        )
    if columns > limits.MAX_COLUMNS:
        raise NetsurvError(
            f"{name} has {columns:,} columns, and the limit is {limits.MAX_COLUMNS:,}. "
            "Leave out the columns you do not need."
        )
    if rows * columns > limits.MAX_CELLS:
        raise NetsurvError(
            f"{name} has more than the limit of {limits.MAX_CELLS:,} cells. "
            "Leave out the columns you do not need."
        )


def damaged(name: str, kind: str) -> NetsurvError:
    return NetsurvError(
        f"{name} looks like {kind} but cannot be read: it may be damaged or cut short. "
        "Copy or export it again, or save it as CSV."
    )


@contextmanager
def reading_as(name: str, kind: str) -> Iterator[None]:
    """Around another library's parser, which may raise anything at all on damaged bytes."""
    try:
        yield
    except NetsurvError:
        raise
    except Exception as error:
        raise damaged(name, kind) from error
