"""The report's excess hazard models."""

from collections.abc import Callable, Sequence

from netsurv_core.analyses.models.background import StabilityRun
from netsurv_core.analyses.models.choices import ModelChoices, offered_exposures
from netsurv_core.analyses.models.missing import imputed_groupings
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.results import Fits, fit_both, what_models_use
from netsurv_core.analyses.models.selection import fullest_in_both, select
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.data.analysis import Analysis
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.models import contrasts, effects, missing, predictions, selection
from netsurv_core.report.inputs import Entry, ReportInputs, always, never
from netsurv_core.saved.privacy import has_levels

Make = Callable[[ReportInputs], Exhibit | Sequence[Exhibit]]


def _choices(inputs: ReportInputs) -> ModelChoices:
    return inputs.saved.pages.models


def _model(inputs: ReportInputs) -> ModelSpec:
    return _choices(inputs).model_for(inputs.cohort)


def _spec(inputs: ReportInputs, exposure: str | None = None) -> ModelSpec:
    """The model, unless it would list the values of a column that singles out patients."""
    if inputs.cohort.expected_hazard is None:
        inputs.require_life_table()  # or the fit's own message would quote a patient's cell
    spec, identifiers = _model(inputs), inputs.identifiers
    listed = [name for name in spec.covariates if has_levels(identifiers, name, spec.categorical)]
    for name in filter(None, [*listed, spec.cluster, exposure]):
        if identifiers.singles_out(name):
            raise NetsurvError(
                f"The model lists the values of '{name}', which single out patients."
            )
    return spec


def _fits(inputs: ReportInputs) -> Fits:
    group, used, spec = inputs.everyone(), what_models_use(inputs.analysis), _spec(inputs)
    return group.remembered(("models", used, spec), lambda: fit_both(group, used, spec)).required()


def _missing(inputs: ReportInputs) -> Exhibit:
    group, years = inputs.everyone(), _choices(inputs).years
    return missing.missing_exhibit(group, inputs.analysis, _spec(inputs), years)


def _imputed_survival(inputs: ReportInputs) -> list[Exhibit]:
    group, spec, years = inputs.everyone(), _spec(inputs), _choices(inputs).years
    if not (columns := imputed_groupings(group.cohort, spec)):
        raise NoEstimate("No covariate with levels is imputed.")
    return [
        missing.imputed_survival_exhibit(group, inputs.analysis, spec, column, years)
        for column in columns
    ]


def _contrast(inputs: ReportInputs) -> Exhibit:
    choices = _choices(inputs)
    exposure = choices.exposure or next(iter(offered_exposures(inputs.cohort)), None)
    if exposure is None:
        raise NoEstimate("The cohort has no column with groups to compare.")
    _spec(inputs, exposure)  # for its checks
    spec = choices.contrast_model(inputs.cohort, exposure)
    return contrasts.contrast_exhibit(
        inputs.everyone(), inputs.analysis, spec, exposure, choices.years
    )


def _curves(inputs: ReportInputs) -> list[Exhibit]:
    """Those that bend or, if none does, the first."""
    fits, analysis = _fits(inputs), inputs.analysis
    curves = effects.ratio_curves(fits.first.design, fits.horizon(analysis))
    return [
        effects.curve_exhibit(fits, analysis, curve, f"ratio-curve-{number}")
        for number, curve in enumerate([one for one in curves if one.bends] or curves[:1], start=1)
    ]


def _patient(inputs: ReportInputs) -> list[Exhibit]:
    choices = _choices(inputs)
    return predictions.patient_exhibits(
        _fits(inputs), inputs.analysis, choices.profile, choices.years
    )


def _checks(inputs: ReportInputs) -> list[Exhibit]:
    fits = _fits(inputs)
    return [
        predictions.check_exhibit(fits, inputs.analysis, by, f"check-of-fit-{number}")
        for number, by in enumerate([None, *predictions.checkable_covariates(fits)], start=1)
    ]


def _starts(inputs: ReportInputs) -> tuple[Problem, ...]:
    return fullest_in_both(inputs.everyone(), what_models_use(inputs.analysis), _spec(inputs))[0]


def _selection(inputs: ReportInputs) -> list[Exhibit]:
    group, rule = inputs.everyone(), _choices(inputs).rule
    return [
        selection.selection_exhibit(group, inputs.analysis, start, rule, select(start, rule))
        for start in _starts(inputs)
    ]


def _stability(inputs: ReportInputs) -> list[Exhibit]:
    """The frequencies, and every shape that selection could give an effect."""
    group, analysis, choices = inputs.everyone(), inputs.analysis, _choices(inputs)
    results = StabilityRun(_starts(inputs), choices.rule, choices.resampling).wait()
    shapes = [
        selection.shapes_exhibit(group, analysis, choices.rule, results, curve, f"shapes-{number}")
        for number, curve in enumerate(selection.shape_curves(results, analysis), start=1)
    ]
    frequencies = selection.stability_exhibit(
        group, analysis, choices.rule, choices.resampling, results
    )
    return [frequencies, *shapes]


def _entry(
    key: str, title: str, make: Make, usual: Callable[[ReportInputs], bool] = always
) -> Entry:
    """A model can do without a life table if the cohort has its own expected hazards."""
    return Entry(f"model-{key}", title, make, usual, needs_life_table=False)


def _of_the_fit(exhibit: Callable[[Fits, Analysis], Exhibit]) -> Make:
    return lambda inputs: exhibit(_fits(inputs), inputs.analysis)


ENTRIES = (
    _entry("missing", "Missing covariates", _missing),
    _entry("fit", "The model's fit and coefficients", _of_the_fit(effects.fit_exhibit)),
    _entry(
        "ratios",
        "Excess hazard ratios",
        _of_the_fit(effects.ratios_exhibit),
        lambda inputs: bool(_model(inputs).covariates),
    ),
    _entry(
        "contrast",
        "Adjusted survival and avoidable deaths",
        _contrast,
        lambda inputs: _choices(inputs).exposure is not None,
    ),
    _entry(
        "imputed-survival",
        "Net survival by an imputed column",
        _imputed_survival,
        lambda inputs: bool(imputed_groupings(inputs.cohort, _model(inputs))),
    ),
    _entry(
        "curves",
        "Hazard ratios as curves",
        _curves,
        lambda inputs: bool(_model(inputs).nonlinear or _model(inputs).time_dependent),
    ),
    _entry("baseline", "The baseline excess hazard", _of_the_fit(effects.baseline_exhibit)),
    _entry(
        "clusters",
        "Clusters",
        _of_the_fit(effects.clusters_exhibit),
        lambda inputs: bool(_model(inputs).cluster),
    ),
    _entry("patient", "One patient's prognosis", _patient, never),
    _entry("check", "Check of fit", _checks, never),
    _entry("opinions", "Second opinions", _of_the_fit(predictions.opinions_exhibit), never),
    _entry("selection", "Selection of effects", _selection, never),
    _entry("stability", "Stability of the selection (slow)", _stability, never),
)
