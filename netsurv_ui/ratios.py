"""The editor of mortality ratios by level and age, for scenario A and for a deprivation table."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from netsurv_core.analyses.sensitivity.choices import MAX_RATIO, MIN_RATIO, GenevaChoices
from netsurv_core.analyses.sensitivity.ratios import Ratios, ratio_columns
from netsurv_ui import controls, display
from netsurv_ui.state import Workspace


@dataclass(frozen=True)
class RatioEditor:
    key: str
    shown: Ratios
    # Read afresh at each edit, because one run can bring several.
    read: Callable[[], GenevaChoices]
    write: Callable[[GenevaChoices], None]

    def column(self, work: Workspace) -> None:
        def choose(column: str) -> None:
            self.write(self.read().but(column=column, ratios=()))

        # No column is an option of its own: Escape would clear the box, and with it the ratios.
        st.selectbox(
            "A ratio for each level of",
            ["", *work.cached(ratio_columns, work.cohort)],
            format_func=lambda name: name or "(no column)",
            **controls.bound(f"{self.key}-column", self.shown.column, choose),
        )

    def age_cuts(self) -> None:
        st.text_input(
            "Age bands, cut at",
            placeholder="Such as 60, 75",
            help="Ages reached during follow-up, not ages at diagnosis.",
            **controls.cuts(f"{self.key}-cuts", self.shown.age_cuts, self._set_age_cuts),
        )

    def grid(self) -> None:
        ratios = self.shown
        for row, (level, values) in enumerate(ratios.rows):
            name = level if ratios.column else "Everyone"
            title, *cells = st.columns(
                [1.5, *[1] * len(values)], vertical_alignment="bottom", gap="xsmall"
            )
            title.text(name)
            for band, (cell, ages) in enumerate(zip(cells, ratios.bands, strict=True)):
                label = f"Age {ages}" if ratios.age_cuts else "Ratio"
                edit = partial(self._set_ratio, level, band)
                cell.number_input(
                    display.literal(f"{label}, {name}" if row else label),
                    MIN_RATIO,
                    MAX_RATIO,
                    step=0.05,
                    label_visibility="collapsed" if row else "visible",
                    **controls.bound(f"{self.key}-{row}-{band}", values[band], edit),
                )

    def _set_ratio(self, level: str, band: int, ratio: float) -> None:
        edited = dict(self.read().ratios)
        row = edited.get(level, dict(self.shown.rows)[level])
        edited[level] = (*row[:band], ratio, *row[band + 1 :])
        self.write(self.read().but(column=self.shown.column, ratios=tuple(edited.items())))

    def _set_age_cuts(self, typed: list[str]) -> None:
        """Each new band takes the edited ratio that held at its first age."""
        cuts = GenevaChoices().but(age_cuts=typed).age_cuts
        bands = [bisect_right(self.shown.age_cuts, age) for age in (0, *cuts)]
        rows = [(level, [row[band] for band in bands]) for level, row in self.read().ratios]
        self.write(self.read().but(age_cuts=cuts, ratios=rows))
