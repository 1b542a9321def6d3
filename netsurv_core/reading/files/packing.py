"""Opens .gz, .bz2, .xz and .zip files in memory, within the limit on unpacked size."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files.source import Source, check_unpacked_size, reading_as

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_PAPERWORK = re.compile(
    r"(^|/)(read_?me|licen[cs]e)[^/]*$|\.(pdf|docx?|md|html?|dic|do|sas|sps|r|sas7bcat)$", re.I
)
_CHUNK_BYTES = 2**24


def is_compressed(data: bytes) -> bool:
    return any(re.match(magic, data) for magic in _OPENERS)


def decompressed(source: Source) -> Source:
    opener = next(opener for magic, opener in _OPENERS.items() if re.match(magic, source.data))
    packed, unpacked = io.BytesIO(source.data), io.BytesIO()
    with reading_as(source.name, "a compressed file"), opener(packed) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            unpacked.write(chunk)
            check_unpacked_size(source, unpacked.tell(), bytes_used=packed.tell())
    return Source(source.name, unpacked.getvalue())


class Archive:
    """A zip file, which may be a workbook."""

    def __init__(self, source: Source) -> None:
        self._source = source
        with reading_as(source.name, "a zip file or an Excel workbook"):
            self._zip = zipfile.ZipFile(io.BytesIO(source.data))
        self.unpacked_size = sum(entry.file_size for entry in self._zip.infolist())
        check_unpacked_size(source, self.unpacked_size)

    @staticmethod
    def holds(data: bytes) -> bool:
        return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_workbook(self) -> bool:
        return not _WORKBOOK_PARTS.isdisjoint(self._zip.namelist())

    @property
    def files(self) -> list[str]:
        """Without folders, or the hidden files that macOS adds."""
        return [
            name
            for name in self._zip.namelist()
            if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
        ]

    @property
    def data_files(self) -> list[str]:
        if "[Content_Types].xml" in self.files:
            raise NetsurvError(
                f"{self._source.name} is an Office document but not a readable workbook. "
                "Save the table as .xlsx or CSV."
            )
        return [name for name in self.files if not _PAPERWORK.search(name)]

    def read(self, member: str) -> Source:
        if self._zip.getinfo(member).flag_bits & 1:
            raise NetsurvError(f"{self._source.name} is protected by a password. Unzip it first.")
        unpacked = io.BytesIO()
        with reading_as(self._source.name, "a zip file"), self._zip.open(member) as stream:
            # In chunks, zipfile stops at the declared size even if that is a lie.
            shutil.copyfileobj(stream, unpacked, _CHUNK_BYTES)
        return Source(PurePosixPath(member).name, unpacked.getvalue())
