"""The flags of an analysis, which several commands share."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Option

from netsurv_core.base.errors import NetsurvError
from netsurv_core.cli.flag_groups import span
from netsurv_core.data.analysis import Analysis, Standard, UnknownRule, WeightSource
from netsurv_core.data.cohort import Coding
from netsurv_core.estimators.standardise import ICSS_WEIGHTS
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
class DesignFlags:
    weights: Annotated[WeightSource, Option(help="The cause-specific weights.")] = "cohort"
    period: Annotated[Text, flag("Period analysis in a window, such as 2008-2012.", "YEARS")] = None
    standardise: Annotated[Text, flag("An age standard.", "icss1|icss2|icss3|internal|FILE")] = None
    brenner: Annotated[
        bool, Option("--brenner", help="Standardise with Brenner's individual weights.")
    ] = False
    conditional: Annotated[float, flag("Among those who survived this long.", "YEARS")] = 0.0

    def applied_to(self, analysis: Analysis) -> Analysis:
        return analysis.but(
            weights=self.weights,
            period=span(self.period, "--period", "2008-2012"),
            standardise=self._standard(),
            conditional=self.conditional,
        )

    def _standard(self) -> Standard | None:
        if self.standardise is None:
            if self.brenner:
                raise NetsurvError("--brenner needs a standard: add --standardise.")
            return None
        if (name := self.standardise.casefold()) in (*ICSS_WEIGHTS, "internal"):
            return Standard(name="internal").but(name=name, brenner=self.brenner)
        return read_standard(Source.from_path(self.standardise)).but(brenner=self.brenner)
