"""One visitor's cohort, life table and settings. They live in memory and go with the visit."""

import math
import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

import streamlit as st
from cachetools import LRUCache

from netsurv_core.base.settings import Settings
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.data.analysis import Analysis, Filter, Split
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.group import Group
from netsurv_core.simulation.examples import EXAMPLES, FIRST_EXAMPLE, example_cohort

if TYPE_CHECKING:
    from netsurv_core.exhibits.exhibit import Exhibit

Result = TypeVar("Result")
Choices = TypeVar("Choices", bound=Settings)

_EXAMPLE_HORIZON = 20
_RESULTS_KEPT = 32
_SELECTIONS_SHARED = 16


@dataclass
class Notice:
    """What came of opening a link or a saved analysis. It stays on the page that first shows it."""

    text: str
    is_warning: bool
    page: str | None = None


@dataclass
class Workspace:
    cohort: Cohort
    table: LifeTable
    analysis: Analysis
    example: str | None  # the example's name, unless the cohort is the visitor's own
    bundled: str | None  # the bundled table's name, unless the table is uploaded or derived
    # The choices of single pages, such as a model's terms, by their class.
    page_choices: dict[type[Settings], Any] = field(default_factory=dict)
    results: LRUCache = field(default_factory=lambda: LRUCache(_RESULTS_KEPT))
    # A run that was interrupted may still be finishing while the next one starts.
    lock: threading.Lock = field(default_factory=threading.Lock)
    # A saved analysis that lacks its cohort file: it tries the latest upload, and says if that did.
    waiting: "Callable[[Workspace], bool] | None" = None
    notice: Notice | None = None
    # For the report, by entry: how to make the exhibits of the Life tables page's tools.
    from_files: "dict[str, Callable[[Group, Analysis], Sequence[Exhibit]]]" = field(
        default_factory=dict
    )
    # What stands for the visitor's own file. It is None while a simulation is in use.
    _file: object = None
    # The latest of their files for which they chose a life table, and that table.
    _chosen: tuple[object, LifeTable] | None = None

    @property
    def awaits_table(self) -> bool:
        """Whether `table` is only left over from another cohort, so that nothing may use it."""
        if self._file is None or not self.cohort.has_demographics:
            return False
        return not (
            self._chosen and self._chosen[0] is self._file and self._chosen[1] is self.table
        )

    def use_cohort(self, cohort: Cohort, example: str | None = None, file: object = None) -> None:
        """Reading the same `file` again, with other answers, keeps the table chosen for it."""
        self.cohort, self.example = cohort, example
        self._file = file or (None if cohort.simulated else cohort)
        self.analysis = _first_analysis(cohort, example)
        self.page_choices, self.from_files, self.notice = {}, {}, None
        self._forget_results()

    def use_table(self, table: LifeTable, bundled: str | None = None) -> None:
        """This counts as the visitor's choice for the cohort that is in use."""
        self.table, self.bundled = table, bundled
        if self._file is not None:
            self._chosen = self._file, table
        self._forget_results()

    def change(self, **settings: Any) -> None:
        self.analysis = self.analysis.but(**settings)

    def choices(self, kind: type[Choices]) -> Choices:
        return self.page_choices.get(kind) or kind()

    def choose(self, kind: type[Settings], **settings: Any) -> None:
        self.page_choices[kind] = self.choices(kind).but(**settings)

    def groups(self, by: tuple[Split, ...] | None = None) -> tuple[Group, ...]:
        """The filtered patients, split as the analysis says or by `by`. Groups keep their curves.

        Only an example under a bundled table is shared with other visitors. Until the visitor
        has chosen a life table, the groups have none.
        """
        splits = self.analysis.by if by is None else by
        table = None if self.awaits_table else self.table
        selection = (self.cohort, table, self.analysis.filters, splits)
        if self.example and self.bundled:
            return _shared_groups(*selection)
        return self.cached(_groups, *selection)

    def everyone(self) -> Group:
        """The filtered patients as one group."""
        return self.groups(by=())[0]

    def cached(self, compute: Callable[..., Result], *arguments: Hashable) -> Result:
        """`compute(*arguments)`, remembered for this visitor alone. Define `compute` in a module:
        a function in a page script is a new one on every run.
        """
        key = (compute, *arguments)
        with self.lock:
            if key in self.results:
                return self.results[key]
        result = compute(*arguments)
        with self.lock:
            self.results[key] = result
        return result

    def _forget_results(self) -> None:
        with self.lock:
            self.results.clear()


def _first_analysis(cohort: Cohort, example: str | None) -> Analysis:
    usual = _EXAMPLE_HORIZON if example else Analysis().horizon
    followed = math.floor(cohort.days.max() / DAYS_PER_YEAR)
    only_reviewed = list(cohort.causes) == ["reviewed"]
    return Analysis(
        horizon=max(min(usual, followed), 1), cause="reviewed" if only_reviewed else "official"
    )


def _groups(
    cohort: Cohort, table: LifeTable | None, filters: tuple[Filter, ...], by: tuple[Split, ...]
) -> tuple[Group, ...]:
    return tuple(each_group(cohort, table, filters, by))


_shared_groups = lru_cache(_SELECTIONS_SHARED)(_groups)


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        cohort, table = example_cohort(FIRST_EXAMPLE), EXAMPLES[FIRST_EXAMPLE].life_table
        st.session_state["workspace"] = Workspace(
            cohort=cohort,
            table=bundled_table(table),
            analysis=_first_analysis(cohort, FIRST_EXAMPLE),
            example=FIRST_EXAMPLE,
            bundled=table,
        )
    return st.session_state["workspace"]
