"""What a report is made from, and the entries in its list of contents."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.reading.cohorts import CohortReading
from netsurv_core.saved.format import SavedAnalysis
from netsurv_core.saved.privacy import Identifiers


@dataclass(frozen=True)
class ReportInputs:
    """Settings come from `saved` alone, so the page and the command line cannot disagree."""

    saved: SavedAnalysis
    cohort: Cohort
    table: LifeTable
    reading: CohortReading | None  # None for a simulated cohort
    # By entry, what the Life tables page made from files that a saved analysis does not hold.
    from_files: tuple[tuple[str, Callable[[Group, Analysis], Sequence[Exhibit]]], ...] = ()

    @property
    def identifiers(self) -> Identifiers:
        return Identifiers(self.cohort, self.reading.options if self.reading else None)

    @property
    def analysis(self) -> Analysis:
        """Without a split that would list patients."""
        saved = self.saved.analysis
        return saved.but(by=self.usable(saved.by)[0])

    def usable(self, splits: Sequence[Split] | None) -> tuple[tuple[Split, ...], list[str]]:
        """The splits that may be shown, and a sentence for each that may not."""
        barred = [split for split in splits or () if self.identifiers.lists_patients(split)]
        return (
            tuple(split for split in splits or () if split not in barred),
            [
                f"The split by '{one.column}' is left out: it singles out patients."
                for one in barred
            ],
        )

    def groups(self) -> list[Group]:
        return self._groups if self.analysis.by else [self._everyone]

    def everyone(self) -> Group:
        return self._everyone

    def require_life_table(self) -> None:
        self.cohort.require_demographics("This")
        try:
            self._everyone.population  # noqa: B018 - reading it matches the table, once
        except NetsurvError:
            # The original message quotes the cell that has no rates.
            raise NetsurvError(
                "The life table does not match the cohort's sexes or strata. The Life tables page "
                "says why."
            ) from None

    # Kept, since a group remembers its curves for the entries that follow.
    @cached_property
    def _groups(self) -> list[Group]:
        return list(each_group(self.cohort, self.table, self.analysis.filters, self.analysis.by))

    @cached_property
    def _everyone(self) -> Group:
        return next(each_group(self.cohort, self.table, self.saved.analysis.filters, ()))


def always(inputs: ReportInputs) -> bool:
    return True


def never(inputs: ReportInputs) -> bool:
    return False


@dataclass(frozen=True)
class Entry:
    """One thing that a report can hold. Each topic's module lists its own as ENTRIES."""

    key: str  # saved analyses hold it, so it never changes
    title: str
    # Calls the function that the page calls. A NetsurvError becomes "Not shown", with its reason.
    make: Callable[[ReportInputs], Exhibit | Sequence[Exhibit]]
    # Whether it comes with its section. Otherwise the user ticks it on the Report page.
    usual: Callable[[ReportInputs], bool] = always
    needs_life_table: bool = True
