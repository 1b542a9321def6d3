"""A model in both settings, and its coefficients as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.fitting import FittedModel, fit_model
from netsurv_core.analyses.models.ratios import last_year
from netsurv_core.analyses.models.specification import ModelSpec, Setting
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.models.wording import cautions, coefficient_notes, notes_on


@dataclass(frozen=True, eq=False)
class Fits:
    """Each setting that the cohort allows has either a fit or the reason why not."""

    fitted: Mapping[Setting, FittedModel]
    failed: Mapping[Setting, str]

    @property
    def first(self) -> FittedModel:
        return next(iter(self.fitted.values()))

    def horizon(self, analysis: Analysis) -> float:
        """The last time to show: within the horizon, and within every setting's follow-up."""
        return min(last_year(fit.design, analysis.horizon) for fit in self.fitted.values())


def what_models_use(analysis: Analysis) -> Analysis:
    """The analysis without the settings that leave a model alone, to key a cache."""
    return analysis.but(by=(), standardise=None, conditional=0.0, horizon=1.0, weights="cohort")


def settings_for(cohort: Cohort, analysis: Analysis) -> list[Setting]:
    with_cause = missing_cause(cohort, analysis.cause, analysis.definition) is None
    return ["relative", "cause-specific"] if with_cause else ["relative"]


def fit_both(group: Group, analysis: Analysis, spec: ModelSpec) -> Fits:
    fitted, failed = {}, {}
    for setting in settings_for(group.cohort, analysis):
        try:
            fitted[setting] = fit_model(group, analysis, spec, setting)
        except NetsurvError as failure:
            failed[setting] = str(failure)
    return Fits(fitted, failed)


def coefficients(fit: FittedModel) -> pd.DataFrame:
    """`term`, `estimate` and `se`, on the log scale and in the covariates' own units."""
    names, unscaling = fit.design.unscaling()
    rows = list(zip(names, unscaling @ fit.parameters, fit.standard_errors(unscaling), strict=True))
    if fit.log_sd is not None:
        rows.append(("log-sd", fit.log_sd, fit.log_sd_se))
    rows.append(("log-likelihood", fit.log_likelihood, np.nan))
    return pd.DataFrame(rows, columns=["term", "estimate", "se"])


def model(
    cohort: Cohort,
    life_table: LifeTable | None,
    terms: str | Sequence[str] = (),
    setting: Setting = "relative",
    analysis: Analysis | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit an excess hazard model, and return `term`, `estimate` and `se` on the log scale.

    The options are `categorical`, `nonlinear` and `time_dependent` (lists of columns),
    `interactions` (pairs of columns), `references` (a level by column), `cluster`, `baseline`,
    `knots` and `follow_up`. A fit that fails raises NetsurvError with the reason. Assumptions and
    warnings are in the result's `attrs["notes"]`.

    >>> from netsurv_core import example_cohort, read_life_table
    >>> table = model(example_cohort("breast"), read_life_table("finland"), ["stage"], knots=[5])
    >>> list(table["term"][1:4])
    ['stage=II', 'stage=III', 'stage=IV']
    """
    analysis = analysis or Analysis()
    if setting not in get_args(Setting):
        raise NetsurvError(f"The setting must be one of: {', '.join(get_args(Setting))}.")
    if analysis.by or analysis.standardise or analysis.conditional:
        raise NetsurvError(
            "A model is not split, age-standardised or conditional. Use covariates or filters."
        )
    if isinstance(references := options.get("references"), Mapping):
        options["references"] = [(name, str(level)) for name, level in references.items()]
    spec = ModelSpec().but(terms=[terms] if isinstance(terms, str) else terms, **options)
    (group,) = each_group(cohort, life_table, analysis.filters, ())
    found = fit_model(group, analysis, spec, setting)
    table = coefficients(found)
    table.attrs["notes"] = (*notes_on(found), *coefficient_notes(found), *cautions(found))
    return table
