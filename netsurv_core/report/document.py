"""A report's sections put together, with its warnings, methods and references."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from netsurv_core import __version__
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_xlsx
from netsurv_core.data.matching import match
from netsurv_core.exhibits.references import numbered
from netsurv_core.report.causes import concordance_section
from netsurv_core.report.cohort import cohort_section, life_table_section
from netsurv_core.report.comparison import survival_section
from netsurv_core.report.content import Exhibit, ReportInputs, Section
from netsurv_core.report.models import model_section
from netsurv_core.report.registry import registry_section
from netsurv_core.report.sensitivity import sensitivity_section
from netsurv_core.saved.format import Fingerprint

# In the report's order. The first three are always there.
_SECTIONS = {
    "cohort": ("Cohort", cohort_section),
    "life table": ("Life table", life_table_section),
    "survival": ("Net survival", survival_section),
    "sensitivity": ("Sensitivity analyses", sensitivity_section),
    "concordance": ("Official and reviewed cause of death", concordance_section),
    "registry": ("Registry estimates", registry_section),
    "models": ("Excess hazard model", model_section),
}
_ALWAYS = ("cohort", "life table", "survival")
_NEED_A_LIFE_TABLE = ("life table", "survival", "sensitivity", "registry")


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    about: dict[str, str]  # the cohort and the life table
    simulated: str  # the words that mark every figure and table; empty for real data
    main: Exhibit | None  # net survival
    summary: str
    warnings: list[str]
    sections: list[Section]
    methods: list[str]
    references: list[str]
    fingerprint: Fingerprint

    @property
    def exhibits(self) -> list[Exhibit]:
        return [exhibit for section in self.sections for exhibit in section.exhibits]


def section_title(name: str) -> str:
    return _SECTIONS[name][0]


def make_section(inputs: ReportInputs, name: str) -> Section:
    title, make = _SECTIONS[name]
    try:
        own_hazard = inputs.cohort.expected_hazard is not None
        if name in _NEED_A_LIFE_TABLE or (name == "models" and not own_hazard):
            _require_life_table(inputs)
        return make(inputs)
    except NetsurvError as reason:
        return Section(title, missing=[str(reason)])


def make_document(
    inputs: ReportInputs,
    differences: Sequence[str] = (),
    make: Callable[[ReportInputs, str], Section] = make_section,
) -> Document:
    """`differences` are from the data that were saved. A page passes a `make` that remembers."""
    inputs.everyone()  # filters that leave nobody leave nothing to report
    cohort, table, choices = inputs.cohort, inputs.table, inputs.saved.pages.report
    made = {name: make(inputs, name) for name in _SECTIONS if name in _ALWAYS + choices.sections}
    sections = [one for one in made.values() if one.exhibits or one.missing]
    warnings = [said for one in sections for part in one.exhibits for said in part.warnings]
    methods, references = numbered(_paragraphs(made))
    main = made["survival"]
    simulated = "Simulated life table" * table.simulated
    return Document(
        title=choices.title.strip() or f"Net survival: {cohort.name}",
        about={
            "Cohort": cohort.name + " (simulated)" * cohort.simulated,
            "Life table": table.name + " (simulated)" * table.simulated,
        },
        simulated="Simulated data" if cohort.simulated else simulated,
        main=main.exhibits[0] if main.exhibits else None,
        summary=main.exhibits[0].lead if main.exhibits else main.missing[0],
        warnings=list(dict.fromkeys([*differences, *warnings])),
        sections=sections,
        methods=methods,
        references=references,
        fingerprint=inputs.saved.fingerprint,
    )


def workbook(document: Document) -> bytes:
    """Every table's and every figure's numbers, unrounded, after a sheet that explains them."""
    about = [("Title", document.title), *document.about.items()]
    about += [("Simulated", f"{document.simulated}, on every sheet.")] * bool(document.simulated)
    about += [("Units", "Survival, gaps and shares are proportions. Intervals are 95%.")]
    about += [("Warning", warning) for warning in document.warnings]
    sheets: dict[str, pd.DataFrame] = {}
    for exhibit in document.exhibits:
        said = " ".join(filter(None, [f"{exhibit.title}.", exhibit.lead, *exhibit.notes]))
        about += [(f"Sheet: {name}", said) for name in exhibit.numbers]
        sheets |= exhibit.numbers
    about += [("Missing", said) for section in document.sections for said in section.missing]
    about += [("Methods", paragraph) for paragraph in document.methods]
    about += [(f"[{number}]", one) for number, one in enumerate(document.references, start=1)]
    return to_xlsx({"About": pd.DataFrame(about, columns=["Item", "Text"]), **sheets})


def _paragraphs(made: dict[str, Section]) -> list[str]:
    """One for the main analysis, and one for whatever else was done."""
    main: list[str] = []
    further: list[str] = []
    for name, section in made.items():
        (main if name in _ALWAYS else further).extend(one.method for one in section.exhibits)
    main.append(f"Computations were made with netsurv {__version__}.")
    return [" ".join(filter(None, said)) for said in (main, further) if any(said)]


def _require_life_table(inputs: ReportInputs) -> None:
    inputs.cohort.require_demographics("This")
    try:
        match(inputs.everyone().cohort, inputs.table)
    except NetsurvError:
        # The original message quotes the cell that has no rates.
        raise NetsurvError(
            "The life table does not match the cohort's sexes or strata. The Life tables page says "
            "why."
        ) from None
