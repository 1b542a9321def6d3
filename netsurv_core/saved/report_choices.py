"""The choices on the Report page."""

from typing import Literal

from pydantic import Field

from netsurv_core.base.settings import Settings

Optional = Literal["sensitivity", "concordance", "registry", "models"]
MAX_TITLE = 200


class ReportChoices(Settings):
    title: str = Field(default="", max_length=MAX_TITLE)
    sections: tuple[Optional, ...] = ("sensitivity", "concordance")
