"""Keeps a download on the server until a slow browser has had time to fetch it.

Streamlit deletes a file that was made on a click once any two runs have ended, whoever's they were.
In a full room that takes a tenth of a second.
"""

from time import monotonic

from streamlit.runtime import media_file_manager

_KEPT_SECONDS = 60


class _KeptFile(media_file_manager.MediaFileMetadata):
    def __init__(self, kind: media_file_manager.MediaFileKind) -> None:
        super().__init__(kind)
        self._made = monotonic()

    @property
    def is_marked_for_delete(self) -> bool:
        return super().is_marked_for_delete and monotonic() - self._made > _KEPT_SECONDS


def keep_until_fetched() -> None:
    media_file_manager.MediaFileMetadata = _KeptFile  # type: ignore[misc, assignment]
