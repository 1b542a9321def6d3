"""An example's settings as the parameters of an address.

Teachers hand these out: the names, and what an absent parameter means, are fixed for good.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from netsurv_core.analyses.causes.candidates import candidates
from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.data.analysis import Analysis, Filter, Split, Standard
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cause_definition import Definition
from netsurv_core.engine.grouping import levels, select, variable_names
from netsurv_core.simulation.examples import example_cohort

Parameters = Mapping[str, Sequence[str]]

# A parameter, the field of Analysis that it sets, and the value when it is absent.
_PLAIN: dict[str, tuple[str, str | float]] = {
    "cause": ("cause", "official"),
    "reallocate": ("reallocate", 0.0),
    "inflate": ("inflate", 0.0),
    "horizon": ("horizon", 20.0),
    "conditional": ("conditional", 0.0),
    "unknown-rule": ("unknown_rule", "apportion"),
    "weights": ("weights", "cohort"),
}
# In the order in which they are applied. A name that ends in a point is followed by a column's.
_NAMES = ("example", "life-table", *_PLAIN, "definition", "period", "standardise", "brenner", "by")
_BY_COLUMN = ("cut.", "only.", "min.", "max.")
_DEFINITIONS = ("site", "seer", "any")
_STANDARDS = ("icss1", "icss2", "icss3", "internal")
_MOST_SPLITS, _MOST_CUTS = 2, 20


@dataclass(frozen=True)
class Link:
    example: str
    life_table: str
    analysis: Analysis


_BARE = Link("breast", "finland", Analysis().but(**dict(_PLAIN.values())))


def is_setting(name: str) -> bool:
    return name in _NAMES or name.startswith(_BY_COLUMN)


def write_link(link: Link) -> dict[str, list[str]]:
    """Empty if the analysis has its own age standard or codes, which may come from a file."""
    analysis, standard = link.analysis, link.analysis.standardise
    written: dict[str, Sequence[object]] = {"example": [link.example]}
    written["life-table"] = [link.life_table] * (link.life_table != _BARE.life_table)
    for name, (field, absent) in _PLAIN.items():
        written[name] = [getattr(analysis, field)] * (getattr(analysis, field) != absent)
    if analysis.definition:
        known = _definitions(link.example).items()
        written["definition"] = [key for key, one in known if one == analysis.definition][:1]
        if not written["definition"]:
            return {}
    if analysis.period:
        written["period"] = ["{}-{}".format(*analysis.period)]
    if standard:
        if standard.name not in _STANDARDS:
            return {}
        written |= {"standardise": [standard.name], "brenner": ["yes"] * standard.brenner}
    written["by"] = [split.column for split in analysis.by]
    written |= {f"cut.{split.column}": split.cuts for split in analysis.by}
    for rule in analysis.filters:
        written[f"only.{rule.column}"] = rule.values or ()
        for prefix, end in (("min", rule.low), ("max", rule.high)):
            written[f"{prefix}.{rule.column}"] = [end] * (end is not None)
    return {name: list(map(label_of, values)) for name, values in written.items() if values}


def read_link(parameters: Parameters) -> tuple[Link, list[str]]:
    """The settings, and a sentence for each parameter that was left at its default."""
    link, problems = _BARE, []
    named = [name for name in _NAMES if name in parameters]
    for name in (*named, *(name for name in parameters if name.startswith(_BY_COLUMN))):
        try:
            link = _applied(link, name, parameters[name])
        except NetsurvError as problem:
            problems.append(f"The link's '{name[:40]}' is ignored. {str(problem)[:300]}")
    return link, problems


def _applied(link: Link, name: str, values: Sequence[str]) -> Link:
    value = values[-1]
    if name == "example":
        example_cohort(value)
        return replace(link, example=value)
    if name == "life-table":
        bundled_table(value)
        return replace(link, life_table=value)
    if name in _PLAIN:
        analysis = link.analysis.but(**{_PLAIN[name][0]: value})
    elif name == "by" or name.startswith("cut."):
        analysis = _split(link, name, values)
    elif name.startswith(_BY_COLUMN):
        analysis = _filtered(link, name, values)
    else:
        analysis = _designed(link, name, value)
    return replace(link, analysis=analysis)


def _designed(link: Link, name: str, value: str) -> Analysis:
    analysis = link.analysis
    if name == "definition":
        known = _definitions(link.example)
        return analysis.but(definition=known[_one_of(value, list(known))])
    if name == "standardise":
        return analysis.but(
            standardise=Standard.model_validate({"name": _one_of(value, _STANDARDS)})
        )
    if name == "period":
        years = value.split("-")
        if len(years) != 2:
            raise NetsurvError("Write it like 1987-1991.")
        return analysis.but(period=years)
    if analysis.standardise is None:
        raise NetsurvError("It needs an age standard, such as standardise=icss1.")
    brenner = _one_of(value, ("yes", "no")) == "yes"
    return analysis.but(standardise=analysis.standardise.but(brenner=brenner))


def _split(link: Link, name: str, values: Sequence[str]) -> Analysis:
    cohort, splits = example_cohort(link.example), {one.column: one for one in link.analysis.by}
    if len(values) > (_MOST_SPLITS if name == "by" else _MOST_CUTS):
        raise NetsurvError("It is given too many times.")
    if name == "by":
        splits = {one: Split(column=_one_of(one, variable_names(cohort))) for one in values}
    elif (column := name.removeprefix("cut.")) in splits:
        splits[column] = splits[column].but(cuts=values)
        levels(cohort, splits[column])
    else:
        raise NetsurvError("It needs the same column under 'by'.")
    return link.analysis.but(by=tuple(splits.values()))


def _filtered(link: Link, name: str, values: Sequence[str]) -> Analysis:
    cohort, (prefix, _, column) = example_cohort(link.example), name.partition(".")
    rules = {rule.column: rule for rule in link.analysis.filters}
    rule = rules.get(column, Filter(column=_one_of(column, variable_names(cohort))))
    if prefix == "only":
        known = list(levels(cohort, Split(column=column)).categories)
        rules[column] = rule.but(values=[_one_of(value, known) for value in dict.fromkeys(values)])
    else:
        rules[column] = rule.but(**{"low" if prefix == "min" else "high": values[-1]})
    select(cohort, list(rules.values()))
    return link.analysis.but(filters=tuple(rules.values()))


def _one_of(value: str, allowed: Sequence[str]) -> str:
    if value not in allowed:
        raise NetsurvError(f"Choose from: {', '.join(allowed[:20])}{', …' * (len(allowed) > 20)}.")
    return value


@cache
def _definitions(example: str) -> dict[str, Definition | None]:
    """Those that netsurv ships for the example's own site."""
    found = candidates(example_cohort(example), CauseChoices()).definitions
    return {key: found[key] for key in _DEFINITIONS if key in found}
