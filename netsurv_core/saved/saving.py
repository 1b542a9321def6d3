"""From the data and settings in use to a saved analysis, and back."""

from contextlib import suppress
from dataclasses import dataclass

from netsurv_core import __version__
from netsurv_core.analyses.causes import factors
from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.analyses.sensitivity.ratios import chosen_ratios
from netsurv_core.analyses.sensitivity.subgroups import usual_subgroups
from netsurv_core.analyses.teaching.laboratory import rebuild
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import each_group
from netsurv_core.reading.cohorts import CohortReading, read_cohort_source
from netsurv_core.reading.files import Source
from netsurv_core.saved.file import damaged, read_analysis
from netsurv_core.saved.fingerprint import differences, fingerprint
from netsurv_core.saved.format import FORMAT, VERSION, Origin, Pages, SavedAnalysis
from netsurv_core.saved.life_table import pack, unpack
from netsurv_core.saved.privacy import Identifiers, refuse_named_patients
from netsurv_core.simulation.examples import example_cohort


@dataclass(frozen=True)
class Opened:
    """A saved analysis with its life table and, if they are simulated, its patients."""

    saved: SavedAnalysis
    table: LifeTable
    simulated: Cohort | None

    def read(self, source: Source) -> CohortReading:
        if (file := self.saved.cohort.file) is None:
            raise NetsurvError("This analysis is of a simulated cohort, and takes no cohort file.")
        try:
            return read_cohort_source(source, file.options)
        except NetsurvError as problem:
            raise self.unsuited(source.name, problem) from None

    def unsuited(self, name: str, problem: object) -> NetsurvError:
        return NetsurvError(f"{name} cannot be read as the analysis's cohort was. {problem}")

    def differences(self, cohort: Cohort) -> list[str]:
        return differences(self.saved, fingerprint(cohort, self.table))


def open_analysis(source: Source) -> Opened:
    """Everything that can be wrong with the file is found here, before anything is changed."""
    saved = read_analysis(source)
    origin, simulated = saved.cohort, None
    try:
        if origin.example is not None:
            simulated = example_cohort(origin.example)
        elif origin.laboratory:
            simulated = rebuild(origin.laboratory)[0]
        return Opened(saved, unpack(saved.life_table), simulated)
    except NetsurvError as problem:
        raise damaged(source.name, problem) from None


def save(
    cohort: Cohort,
    origin: Origin,
    table: LifeTable,
    bundled: str | None,
    analysis: Analysis,
    pages: Pages,
) -> SavedAnalysis:
    identifiers = Identifiers(cohort, origin.file.options if origin.file else None)
    pages = _spelled_out(identifiers, table, analysis, pages)
    refuse_named_patients(identifiers, table, analysis, pages)
    return SavedAnalysis(
        format=FORMAT,
        version=VERSION,
        netsurv=__version__,
        cohort=origin,
        fingerprint=fingerprint(cohort, table),
        analysis=analysis,
        pages=pages,
        life_table=pack(table, bundled),
    )


def _spelled_out(
    identifiers: Identifiers, table: LifeTable, analysis: Analysis, pages: Pages
) -> Pages:
    """With what was left to netsurv's judgement filled in, since that may change in a release.

    Choices that no longer apply are dropped: they may quote cells of a column long since set aside.
    """
    cohort, causes, registry = identifiers.cohort, pages.cause_of_death, pages.registry_estimates
    if causes.factors is None:
        causes = causes.but(factors=factors.usual_factors(cohort))
    if causes.subgroups is None:
        causes = causes.but(subgroups=factors.usual_subgroups(cohort))
    of_this_split = analysis.by and (registry.group or "").startswith(f"{analysis.by[0].column}=")
    if not of_this_split or any(map(identifiers.lists_patients, analysis.by)):
        registry = registry.but(group=None)
    spec = pages.models.model_for(cohort)
    profile = [pair for pair in pages.models.profile if pair[0] in spec.covariates]
    return pages.but(
        sensitivity=_sensitivity(identifiers, table, analysis, pages.sensitivity),
        cause_of_death=causes,
        registry_estimates=registry,
        models=pages.models.but(model=spec, profile=profile),
        learn=pages.learn.but(in_use=None),  # the origin has it
    )


def _sensitivity(
    identifiers: Identifiers, table: LifeTable, analysis: Analysis, choices: SensitivityChoices
) -> SensitivityChoices:
    """A choice that cannot be worked out is saved as it stands, and fails again when opened."""
    with suppress(NetsurvError):
        ratios = chosen_ratios(identifiers.cohort, table, choices.geneva)
        if not identifiers.singles_out(ratios.column):
            choices = choices.but(
                geneva=choices.geneva.but(column=ratios.column, ratios=ratios.rows)
            )
    if choices.subgroups is None:
        with suppress(NetsurvError):
            (everyone,) = each_group(identifiers.cohort, table, analysis.filters, ())
            choices = choices.but(subgroups=usual_subgroups(everyone.cohort))
    return choices
