"""A definition of a cancer death that stands in for the codes read with the file."""

from typing import Self

from pydantic import Field, model_validator

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.settings import Settings
from netsurv_core.data.cause_codes import check_ranges


class SeveralTumours(Settings):
    """Other codes for patients with more than one tumour.

    A death whose value in `column` is under neither `only` nor `several` is of unknown cause.
    """

    column: str
    only: tuple[str, ...]
    several: tuple[str, ...]
    codes: tuple[str, ...]


class Definition(Settings):
    """Values, ICD codes or ranges that make a cancer death, or a SEER export's own verdict.

    `seer_column` classifies the death certificate, so it replaces the official cause alone.
    """

    label: str = Field(min_length=1, max_length=200)
    codes: tuple[str, ...] = ()
    several_tumours: SeveralTumours | None = None
    seer_column: str | None = None

    @model_validator(mode="after")
    def _check_codes(self) -> Self:
        if bool(self.codes) == bool(self.seer_column):
            raise NetsurvError("A definition of a cancer death takes either codes or a column.")
        check_ranges(self.codes + (self.several_tumours.codes if self.several_tumours else ()))
        return self

    @property
    def note(self) -> str:
        return f"Definition of a cancer death: {self.label}."
