"""Keeping single patients out of what is handed on: a saved analysis, a report or a script."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import as_levels
from netsurv_core.base.settings import Settings
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.grouping import variable
from netsurv_core.reading.cohorts import CohortOptions
from netsurv_core.saved.format import Pages

_PERSONAL_ROLES = ("id", "birth_date", "diagnosis_date", "exit_date", "death_date")
_CODED_ROLES = ("sex", "status", "sequence", "death_certificate_only")
_FEW_VALUES = 10
_FEWEST_IDS = 5
_ROW_LIST = re.compile(r" \(rows? [0-9][^)]*\)")
_ROW_NUMBER = re.compile(r"\b(row|line)s? [0-9][0-9,]*((,| and| to|-) ?[0-9][0-9,]*)*", re.I)
_EXAMPLES = re.compile(r", such as '.*'(, …)?,(?= )", re.DOTALL)
_FOOTER = re.compile(r' \(".*"\)', re.DOTALL)
_QUOTED = re.compile(r"""(?<!\w)(['"])(.*?)\1(?!\w)""", re.DOTALL)


@dataclass(frozen=True)
class Identifiers:
    """Which of a cohort's columns single out patients."""

    cohort: Cohort
    options: CohortOptions | None  # None for a simulated cohort, which has nobody to protect

    def is_id(self, column: str) -> bool:
        return self._has_role(column, ("id",))

    def singles_out(self, column: str) -> bool:
        """Whether to list the column's values is to list patients: most have one of their own."""
        if self.options is None:
            return False
        if self._has_role(column, _PERSONAL_ROLES):
            return True
        try:
            values = variable(self.cohort, column)
        except NetsurvError:
            return False  # whatever uses the column reports it
        if values.name not in self.cohort.columns:
            return False  # sex, or whole years of age or diagnosis
        distinct, filled = values.nunique(), values.count()
        return bool(distinct == filled >= _FEWEST_IDS or distinct > max(filled / 2, _FEW_VALUES))

    def lists_patients(self, split: Split) -> bool:
        return self.is_id(split.column) if split.cuts else self.singles_out(split.column)

    def _has_role(self, column: str, roles: Sequence[str]) -> bool:
        mapped = self.options.mapped if self.options else {}
        named = {mapped[role].casefold() for role in roles if mapped.get(role)}
        return column.strip().casefold() in named


def refuse_named_patients(
    identifiers: Identifiers, table: LifeTable, analysis: Analysis, pages: Pages
) -> None:
    """Such a setting can be neither written down nor left out without changing the numbers."""
    for setting, column in _settings_with_values(identifiers, table, analysis, pages):
        if identifiers.singles_out(column):
            raise NetsurvError(
                f"{setting} quotes values of '{column}', which single out patients, and a report "
                "or a saved analysis holds no patient data. Remove that setting. To analyse "
                "chosen patients, give them a yes-or-no column in the file."
            )


def _settings_with_values(
    identifiers: Identifiers, table: LifeTable, analysis: Analysis, pages: Pages
) -> Iterator[tuple[str, str]]:
    """Every setting that holds cells of the cohort file, and their column."""
    for rule in analysis.filters:
        ends = {rule.low, rule.high} - {None}
        narrow = ends and (rule.low == rule.high or identifiers.is_id(rule.column))
        if rule.values or narrow:
            yield "A filter", rule.column
    causes, models = pages.cause_of_death, pages.models
    for split in _splits_within((analysis, pages)):
        if split.cuts and identifiers.is_id(split.column):
            yield "A split into bands", split.column
        if split.order and not split.cuts:
            yield "The order of groups", split.column
    for ratios in (pages.sensitivity.geneva, pages.life_tables.ratios):
        if ratios.column and ratios.ratios:
            yield "A list of mortality ratios", ratios.column
    if (run := pages.registry_estimates.run).standards and run.site:
        yield "A site's age standard", run.site
    for stratum in list(table.strata)[1:]:
        yield "The life table", table.matched_columns.get(stratum, stratum)
    if analysis.definition and analysis.definition.several_tumours:
        yield "The definition of a cancer death", analysis.definition.several_tumours.column
    if causes.sequence_column and causes.only_tumour:
        yield "The tumour sequence", causes.sequence_column
    if spec := models.model:
        for column, _ in (*spec.references, *models.profile, *spec.missing):
            if has_levels(identifiers, column, spec.categorical):
                yield "The model's reference, missing values or patient", column
    if models.exposure and models.exposure_reference is not None:
        yield "The level to compare with", models.exposure
    if identifiers.options and len(identifiers.options.dead or ()) > _FEW_VALUES:
        yield "The vital status", identifiers.options.mapped.get("status", "")


def _splits_within(setting: object) -> Iterator[Split]:
    if isinstance(setting, Split):
        yield setting
    elif isinstance(setting, Settings | tuple):
        for part in setting:  # a Settings gives pairs of a name and a value
            yield from _splits_within(part)


def has_levels(identifiers: Identifiers, column: str, categorical: Collection[str]) -> bool:
    """Whether a model names this covariate's values, as it does not those of a measurement."""
    values = identifiers.cohort.columns.get(column)
    text = values is not None and values.dtype.kind not in "iuf"
    return text or column in categorical or identifiers.is_id(column)


def cohort_notes(notes: Iterable[str], cohort: Cohort, options: CohortOptions) -> list[str]:
    """The reader's notes, quoting only column names and the codes that it understood."""
    known = {*cohort.columns, *(options.dead or ()), *(options.cancer or ())}
    known |= set(options.unknown or ())
    for role in _CODED_ROLES:
        if (column := options.mapped.get(role)) in cohort.columns:
            levels = as_levels(cohort.columns[column]).categories
            known |= set(levels) if len(levels) <= _FEW_VALUES else set()
    return [_without_cells(note, known) for note in notes]


def table_notes(notes: Sequence[str]) -> tuple[str, ...]:
    """A table that was built from a file of people carries that file's notes."""
    if not any(re.search(r"\brows? read\b", note) for note in notes):
        return tuple(notes)
    mapping = " ".join(note for note in notes if note.startswith("Columns: "))
    known = {name for _, name in _QUOTED.findall(mapping)}
    return tuple(_without_cells(note, known) for note in notes)


def _without_cells(note: str, known: Collection[str]) -> str:
    note = _FOOTER.sub("", note)
    if _ROW_LIST.search(note):
        note = _EXAMPLES.sub("", _ROW_LIST.sub("", note))
    note = _QUOTED.sub(lambda quote: quote[0] if quote[2] in known else "'…'", note)
    return _ROW_NUMBER.sub(r"\1 …", note)
