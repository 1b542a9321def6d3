"""A report's sections put together, with its warnings, methods and references."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from netsurv_core import __version__
from netsurv_core.base.wording import first_few
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import numbered
from netsurv_core.report.contents import TOPICS, chosen_entries, make_entry
from netsurv_core.report.inputs import Entry, ReportInputs
from netsurv_core.saved.format import Fingerprint

_SMALL_GROUP = 5

MakeEntry = Callable[[ReportInputs, Entry], Sequence[Exhibit] | str]


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    exhibits: Sequence[Exhibit] = ()
    missing: Sequence[str] = ()  # what could not be made, and why


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    about: dict[str, str]  # the cohort and the life table
    simulated: str  # the words that mark every figure and table; empty for real data
    warnings: list[str]
    opening: list[Section]  # the findings and the patients, which come before the methods
    further: list[Section]
    methods: list[str]
    references: list[str]
    fingerprint: Fingerprint | None = None

    @property
    def sections(self) -> list[Section]:
        return [*self.opening, *self.further]

    @property
    def exhibits(self) -> list[Exhibit]:
        return [exhibit for section in self.sections for exhibit in section.exhibits]

    def new_remarks(self, exhibit: Exhibit) -> list[str]:
        """Its remarks, less those that the reader has met under an earlier exhibit."""
        earlier = self.exhibits[: self.exhibits.index(exhibit)]
        met = {remark for one in earlier for remark in one.remarks}
        return [remark for remark in exhibit.remarks if remark not in met]


def document_of(
    title: str,
    opening: Sequence[Section],
    further: Sequence[Section] = (),
    warnings: Sequence[str] = (),
    fingerprint: Fingerprint | None = None,
) -> Document:
    """Any exhibits as a document, which takes its methods and further warnings from them."""
    opening, further = (
        [section for section in part if section.exhibits or section.missing]
        for part in (opening, further)
    )
    exhibits = [one for section in (*opening, *further) for one in section.exhibits]
    paragraphs = [
        " ".join(dict.fromkeys(one.method for one in section.exhibits if one.method))
        for section in (*opening, *further)
    ]
    paragraphs.append(f"Computations were made with netsurv {__version__}.")
    methods, references = numbered(list(filter(None, paragraphs)))
    cohort = next((one.assumptions.cohort for one in exhibits if one.assumptions.cohort), None)
    table = next((found for one in exhibits if (found := one.assumptions.life_table)), None)
    sources = {"Cohort": cohort, "Life table": table}
    simulated = ""
    if cohort and cohort.simulated:
        simulated = "Simulated data"
    elif table and table.simulated:
        simulated = "Simulated life table"
    return Document(
        title=title,
        about={
            kind: f"{source.name} (simulated)" if source.simulated else source.name
            for kind, source in sources.items()
            if source
        },
        simulated=simulated,
        warnings=list(dict.fromkeys([*warnings, *_warnings_of(exhibits)])),
        opening=opening,
        further=further,
        methods=methods,
        references=references,
        fingerprint=fingerprint,
    )


def make_document(
    inputs: ReportInputs, differences: Sequence[str] = (), make: MakeEntry = make_entry
) -> Document:
    """`differences` are from the data that were saved. A page passes a `make` that remembers."""
    inputs.everyone()  # filters that leave nobody leave nothing to report
    findings, patients, *further = (_section(inputs, name, make) for name in TOPICS)
    return document_of(
        inputs.saved.pages.report.title.strip() or f"Net survival: {inputs.cohort.name}",
        [findings, patients],
        further,
        [*differences, *inputs.usable(inputs.saved.analysis.by)[1], *_small_groups(inputs)],
        inputs.saved.fingerprint,
    )


def _section(inputs: ReportInputs, name: str, make: MakeEntry) -> Section:
    """An entry that the data do not allow gives its reason, and the others go on."""
    exhibits: list[Exhibit] = []
    failed: dict[str, list[str]] = {}
    for entry in chosen_entries(inputs, name):
        made = make(inputs, entry)
        if isinstance(made, str):
            failed.setdefault(made, []).append(entry.title)
        else:
            exhibits += made
    missing = [f"Not shown: {'; '.join(titles)}. {reason}" for reason, titles in failed.items()]
    return Section(TOPICS[name].title, exhibits, missing)


def _warnings_of(exhibits: Sequence[Exhibit]) -> list[str]:
    """Each warning once. One that does not concern the main result names the exhibits it does."""
    titles: dict[str, list[str]] = {}
    for exhibit in exhibits:
        for warning in exhibit.warnings:
            titles.setdefault(warning, []).append(exhibit.title)
    return [
        warning if warning in exhibits[0].warnings else f"{first_few(named, 3)}: {warning}"
        for warning, named in titles.items()
    ]


def _small_groups(inputs: ReportInputs) -> list[str]:
    if inputs.cohort.simulated or min(len(one.cohort) for one in inputs.groups()) >= _SMALL_GROUP:
        return []
    return [
        f"A group has fewer than {_SMALL_GROUP} patients, so its numbers say much about each of "
        "them. Check your rules on small counts before you share this report."
    ]
