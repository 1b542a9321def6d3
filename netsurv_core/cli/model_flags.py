"""The flags that `model` and `contrast` share. Those of imputation are `estimate`'s too."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option, progressbar

from netsurv_core.analyses.models.specification import Baseline, ModelSpec, Setting, read_knots
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.progress import Progress, silent
from netsurv_core.cli.flag_groups import listed, pairs, span
from netsurv_core.cli.flags import CauseFlags, Repeated, Text, flag
from netsurv_core.data.analysis import Analysis

_USUAL = ModelSpec()


@dataclass(frozen=True)
class ImputeFlags:
    impute: Annotated[Repeated, flag("Impute a column's missing values. Repeatable.", "COLUMN")] = (
        None
    )
    missing: Annotated[Repeated, flag("Values that mean missing. Repeatable.", "COLUMN=VALUES")] = (
        None
    )
    impute_from: Annotated[Text, flag("Further columns to impute from.", "COLUMNS")] = None
    imputations: Annotated[int, Option(help="How many to make.")] = _USUAL.imputations
    seed: Annotated[int, Option(help="Of the imputations.")] = _USUAL.seed

    def options(self) -> dict[str, Any]:
        declared = [
            pair for one in self.missing or () for pair in pairs([one], "--missing").items()
        ]
        if self.impute_from and not self.impute:
            raise NetsurvError("--impute-from needs a column to impute: add --impute.")
        return {
            "impute": [name for one in self.impute or () for name in listed(one)],
            "missing": [(name, value) for name, text in declared for value in listed(text)],
            "impute_from": listed(self.impute_from),
            "imputations": self.imputations,
            "seed": self.seed,
        }

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """A bar while imputing, if someone is there to see it."""
        if not (self.impute and sys.stderr.isatty()):
            yield silent
            return
        with progressbar(length=100, label="Imputing", file=sys.stderr) as bar:
            yield lambda done: bar.update(round(100 * done) - bar.pos)


@dataclass(frozen=True)
class ModelFlags:
    terms: Annotated[Text, flag("The covariates.", "COLUMNS")] = None
    categorical: Annotated[Text, flag("Covariates whose numbers are codes.", "COLUMNS")] = None
    reference: Annotated[Repeated, flag("A reference level. Repeatable.", "COLUMN=LEVEL")] = None
    log: Annotated[Text, flag("Covariates that enter as their logarithm.", "COLUMNS")] = None
    nonlinear: Annotated[Text, flag("Covariates whose effect is a spline.", "COLUMNS")] = None
    time_dependent: Annotated[Text, flag("Covariates whose effect varies.", "COLUMNS")] = None
    interaction: Annotated[Repeated, flag("Two covariates. Repeatable.", "COLUMN,COLUMN")] = None
    cluster: Annotated[Text, flag("Give each of its values a random effect.", "COLUMN")] = None
    baseline: Annotated[Baseline, Option(help="The log hazard's form in time.")] = "b-spline"
    knots: Annotated[Text, flag("Or none. By default the deaths' tertiles.", "YEARS")] = None
    setting: Annotated[Setting, Option(help="Which hazard to model.")] = "relative"
    period: Annotated[Text, flag("Use only a window, such as 2008-2012.", "YEARS")] = None
    reallocate: Annotated[float, flag("Move other-cause deaths to cancer.", "PERCENT")] = 0.0
    inflate: Annotated[float, flag("Raise the population's hazards.", "PERCENT")] = 0.0
    keep_missing: Annotated[Text, flag("Keep their missing values as a level.", "COLUMNS")] = None

    def options(self, cause_flags: CauseFlags, impute_flags: ImputeFlags) -> dict[str, Any]:
        """The arguments of the public function, checked before any file is read."""
        interactions = [listed(pair) for pair in self.interaction or ()]
        if any(len(pair) != 2 for pair in interactions):
            raise NetsurvError(
                "Write --interaction as two columns with a comma between: age,stage."
            )
        spec = ModelSpec().but(
            terms=listed(self.terms),
            categorical=listed(self.categorical),
            references=list(pairs(self.reference, "--reference").items()),
            log=listed(self.log),
            nonlinear=listed(self.nonlinear),
            time_dependent=listed(self.time_dependent),
            interactions=interactions,
            cluster=self.cluster,
            baseline=self.baseline,
            knots=read_knots(self.knots or ""),
            keep_missing=listed(self.keep_missing),
            **impute_flags.options(),
        )
        analysis: Analysis = cause_flags.analysis().but(
            period=span(self.period, "--period", "2008-2012"),
            reallocate=self.reallocate,
            inflate=self.inflate,
        )
        return {"setting": self.setting, "analysis": analysis, **dict(spec)}
