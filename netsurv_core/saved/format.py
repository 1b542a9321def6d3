"""Version 1 of the saved analysis.

Every later release must open these files whole. So, here and in every Settings class that is
reached from here, never remove or rename a field, or narrow its values; give a new field the
default that keeps the old numbers. tests/saved/test_promise.py enforces it.
"""

from collections.abc import Mapping
from typing import Any, Final, Literal, Self

from pydantic import Field, model_validator

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.life_tables.choices import TableChoices
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.laboratory import LaboratoryCohort
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.settings import Settings
from netsurv_core.data.analysis import Analysis
from netsurv_core.reading.cohorts import CohortOptions
from netsurv_core.saved.report_choices import ReportChoices

FORMAT: Final = "netsurv-analysis"
VERSION: Final = 1


class CohortFile(Settings):
    name: str
    options: CohortOptions  # with every guess filled in


class Origin(Settings):
    """Where the patients come from: exactly one of the three."""

    example: str | None = None
    laboratory: LaboratoryCohort | None = None
    file: CohortFile | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.example, self.laboratory, self.file].count(None) != 2:
            raise NetsurvError("The cohort must be one of an example, a laboratory's and a file.")
        return self


class Fingerprint(Settings):
    """Digests of all the data together, from which no patient can be worked out."""

    count: int = Field(ge=1)
    patients: str  # of sex, age, diagnosis, follow-up, vital status and causes
    columns: str  # of those and every column of the file
    life_table: str


class EmbeddedTable(Settings):
    name: str
    source: str
    simulated: bool
    notes: tuple[str, ...]
    strata: tuple[tuple[str, tuple[str, ...]], ...]
    sex_codes: tuple[tuple[str, str], ...]
    open_ended: bool
    years: tuple[int, ...]
    ages: tuple[float, ...]
    hazard: str  # base64 of zlib of decimals between spaces; by strata, then year, then age
    caveats: tuple[str, ...] = ()


class SavedTable(Settings):
    """A bundled table's name, or else the table itself."""

    bundled: str | None = None
    matched_columns: tuple[tuple[str, str], ...] = ()
    embedded: EmbeddedTable | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.bundled is None) == (self.embedded is None):
            raise NetsurvError("The life table must be either bundled or embedded.")
        return self


class Pages(Settings):
    """Each page's choices, under the page's address."""

    life_tables: TableChoices
    sensitivity: SensitivityChoices
    cause_of_death: CauseChoices
    registry_estimates: RegistryChoices
    models: ModelChoices
    learn: LearnChoices
    report: ReportChoices

    @classmethod
    def of(cls, by_class: Mapping[type[Settings], Any]) -> Self:
        kinds: dict[str, Any] = {name: one.annotation for name, one in cls.model_fields.items()}
        return cls(**{name: by_class.get(kind) or kind() for name, kind in kinds.items()})

    def by_class(self) -> dict[type[Settings], Any]:
        return {type(choices): choices for _, choices in self}


class SavedAnalysis(Settings):
    format: Literal["netsurv-analysis"]
    version: Literal[1]
    netsurv: str = Field(max_length=40)  # the release that wrote it
    cohort: Origin
    fingerprint: Fingerprint
    analysis: Analysis
    pages: Pages
    life_table: SavedTable
