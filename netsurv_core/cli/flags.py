"""The flags of an analysis, which several commands share."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Option

from netsurv_core.base.errors import NetsurvError
from netsurv_core.cli.flag_groups import span
from netsurv_core.data.analysis import Analysis, Standard, UnknownRule, WeightSource
from netsurv_core.data.cohort import Coding
from netsurv_core.estimators.standardise import STANDARDS
from netsurv_core.reading.files import Source
from netsurv_core.reading.standard import read_standard

Text = str | None
Repeated = list[str] | None


def flag(help: str, metavar: str | None = None) -> Any:
    return Option(help=help, metavar=metavar, show_default=False)


Times = Annotated[str, Option(help="Years since diagnosis.", metavar="YEARS")]
By = Annotated[Repeated, flag("Split by a column, age_group or period. Repeatable.", "COLUMN")]


@dataclass(frozen=True)
class CauseFlags:
    cause: Annotated[Coding, Option(help="Which cause of death to trust.")] = "official"
    unknown_rule: Annotated[UnknownRule, Option(help="For deaths of unknown cause.")] = "apportion"

    def analysis(self, by: Repeated = None) -> Analysis:
        return Analysis().but(by=by or (), **asdict(self))


@dataclass(frozen=True)
class SliderFlags:
    reallocate: Annotated[float, flag("Move other-cause deaths to cancer.", "PERCENT")] = 0.0
    inflate: Annotated[float, flag("Raise the life table's hazards.", "PERCENT")] = 0.0

    def applied_to(self, analysis: Analysis) -> Analysis:
        return analysis.but(**asdict(self))


@dataclass(frozen=True)
class DesignFlags:
    weights: Annotated[WeightSource, Option(help="The cause-specific weights.")] = "cohort"
    period: Annotated[Text, flag("Period analysis in a window, such as 2008-2012.", "YEARS")] = None
    hybrid: Annotated[
        bool, Option("--hybrid", help="With --period, follow the latest patients from diagnosis.")
    ] = False
    standardise: Annotated[
        Text, flag(f"{', '.join(STANDARDS)}, internal, or a file.", "STANDARD")
    ] = None
    brenner: Annotated[
        bool, Option("--brenner", help="Standardise with Brenner's individual weights.")
    ] = False
    merge_sparse: Annotated[
        bool, Option("--merge-sparse", help="Merge thin age groups, and use Brenner's weights.")
    ] = False
    conditional: Annotated[float, flag("Among those who survived this long.", "YEARS")] = 0.0

    def applied_to(self, analysis: Analysis) -> Analysis:
        if self.hybrid and not self.period:
            raise NetsurvError("--hybrid needs a window: add --period, such as 2008-2012.")
        return analysis.but(
            weights=self.weights,
            period=span(self.period, "--period", "2008-2012"),
            hybrid=self.hybrid,
            standardise=self._standard(),
            conditional=self.conditional,
        )

    def _standard(self) -> Standard | None:
        if self.standardise is None:
            if self.brenner or self.merge_sparse:
                given = "--brenner" if self.brenner else "--merge-sparse"
                raise NetsurvError(f"{given} needs a standard: add --standardise.")
            return None
        if (name := self.standardise.casefold()) in (*STANDARDS, "internal"):
            standard = Standard.model_validate({"name": name})
        else:
            standard = read_standard(Source.from_path(self.standardise))
        return standard.but(brenner=self.brenner, merge_sparse=self.merge_sparse)
