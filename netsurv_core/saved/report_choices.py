"""The choices on the Report page."""

from typing import Literal

from pydantic import Field

from netsurv_core.base.settings import Settings

Optional = Literal["sensitivity", "concordance", "registry", "models", "learn"]
MAX_TITLE = 200


class ReportChoices(Settings):
    title: str = Field(default="", max_length=MAX_TITLE)
    sections: tuple[Optional, ...] = ("sensitivity", "concordance")
    # Exhibits by their key in the report's contents, where the usual choice is overruled.
    added: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
