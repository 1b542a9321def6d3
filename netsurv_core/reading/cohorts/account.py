"""The record of a reading: who was left out and why, what was assumed, what needs a look."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from netsurv_core.base.errors import AmbiguousInput, Choice, NetsurvError
from netsurv_core.base.units import Bools, Ints
from netsurv_core.base.wording import counted, joined
from netsurv_core.reading.cohorts.options import Doubt, choice

ROWS_READ = "Rows read"
PATIENTS_ANALYSED = "Patients analysed"
_LONGEST_VALUE = 60


class Topic(StrEnum):
    STATUS = "Vital status"
    EXCLUSIONS = "Rows left out"
    AGES = "Ages"
    FOLLOW_UP = "Dates and follow-up"
    CAUSES = "Causes of death"
    HAZARD = "Expected hazard"
    OTHER = "Other columns"


@dataclass(frozen=True)
class Check:
    """What was found under one topic. With neither findings nor warnings, it had no evidence."""

    topic: Topic
    findings: tuple[str, ...]
    warnings: tuple[str, ...]


class Account:
    """A row is counted once, under the first reason that applies to it."""

    def __init__(self, rows: Ints, accepted: Sequence[Doubt] = ()) -> None:
        self.rows, self.accepted = rows, accepted
        self.kept = np.ones(len(rows), dtype=bool)
        self.assumptions: list[str] = []
        self.warnings: dict[str, Topic] = {}
        self._findings: dict[str, Topic] = {}
        self._counts: dict[str, int] = {}
        self._reason = np.full(len(rows), -1, dtype=np.int8)

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, topic: Topic, text: str) -> None:
        self.warnings[text] = topic

    def passed(self, topic: Topic, finding: str) -> None:
        self._findings[finding] = topic

    def doubt(
        self, name: Doubt, topic: Topic, problem: str, remedies: Sequence[Choice], go_on: str
    ) -> None:
        """Ask, with `go_on` as the last answer. Once that is chosen, it is only a warning."""
        if name not in self.accepted:
            raise AmbiguousInput(problem, [*remedies, choice(go_on, accept=(*self.accepted, name))])
        self.warn(topic, problem)

    def checks(self) -> tuple[Check, ...]:
        def under(topic: Topic, said: dict[str, Topic]) -> tuple[str, ...]:
            return tuple(text for text, own in said.items() if own == topic)

        every = (Check(t, under(t, self._findings), under(t, self.warnings)) for t in Topic)
        return tuple(c for c in every if c.findings or c.warnings or c.topic == Topic.STATUS)

    def exclude(self, which: Bools, reason: str) -> None:
        leaving = which & self.kept
        if leaving.any():
            self._counts[reason] = self._counts.get(reason, 0) + int(leaving.sum())
            self._reason[leaving] = list(self._counts).index(reason)
            self.kept &= ~leaving

    def commonest_reason(self, dropped: Bools) -> tuple[str, Bools]:
        """Why most of some rows were left out, and which of them were for that reason."""
        place = int(np.argmax(np.bincount(self._reason[dropped])))
        return list(self._counts)[place], dropped & (self._reason == place)

    def point_at(self, which: Bools | Ints) -> str:
        """Such as "3 patients (rows 4, 17 and 90)"."""
        rows = self.rows[which]
        label = "row" if len(rows) == 1 else "rows"
        return f"{counted(len(rows), 'patient')} ({label} {joined(map(str, rows[:6]), 5)})"

    def require_patients(self) -> None:
        if not self.kept.any():
            raise NetsurvError(
                f"No patient is left to analyse. {self.sentence()} "
                "Check the columns, their codes and the registry rules."
            )

    def sentence(self) -> str:
        read = f"{counted(len(self.rows), 'row')} read"
        analysed = f"{counted(int(self.kept.sum()), 'patient')} analysed"
        reasons = "; ".join(
            f"{count:,} {reason[0].lower()}{reason[1:]}" for reason, count in self._counts.items()
        )
        return f"{read}, {analysed}. " + (f"Left out: {reasons}." if reasons else "None left out.")

    def flow(self) -> pd.DataFrame:
        counts = list(self._counts.values())
        remaining = len(self.rows) - np.cumsum([0, *counts, 0])
        steps = [ROWS_READ, *self._counts, PATIENTS_ANALYSED]
        return pd.DataFrame({"step": steps, "excluded": [0, *counts, 0], "remaining": remaining})

    def excluded(self) -> pd.DataFrame:
        reasons = pd.Categorical.from_codes(self._reason[~self.kept], list(self._counts))
        return pd.DataFrame({"row": self.rows[~self.kept], "reason": reasons})


def quoted(values: Iterable[str], most: int = 8) -> str:
    short = (v if len(v) <= _LONGEST_VALUE else f"{v[:_LONGEST_VALUE]}…" for v in values)
    return joined((f"'{value}'" for value in short), most)
