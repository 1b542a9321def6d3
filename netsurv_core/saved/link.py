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
from netsurv_core.data.bundled import bundled_key, how_to_name_a_table
from netsurv_core.data.cause_definition import Definition
from netsurv_core.engine.grouping import levels, select, variable_names
from netsurv_core.simulation.examples import example_cohort, example_named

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
_NAMES = (
    *("example", "life-table", *_PLAIN, "definition", "period", "hybrid"),
    *("standardise", "brenner", "merge-sparse", "by"),
)
_BY_COLUMN = ("cut.", "order.", "only.", "min.", "max.")
_DEFINITIONS = ("site", "seer", "any")
_STANDARDS = ("icss1", "icss2", "icss3", "prostate", "internal")
_MOST_TIMES = {"by": 2, "cut": 20, "order": 200}


@dataclass(frozen=True)
class Link:
    example: str
    life_table: str
    analysis: Analysis


# What an address without `example` means, whichever example the app opens on.
_BARE = Link("breast", "finland", Analysis().but(**dict(_PLAIN.values())))


def is_setting(name: str) -> bool:
    return name in _NAMES or name.startswith(_BY_COLUMN)


def write_link(link: Link) -> dict[str, list[str]]:
    """Empty if the analysis has its own age standard or codes, which may come from a file."""
    analysis, standard = link.analysis, link.analysis.standardise
    written: dict[str, Sequence[object]] = {"example": [link.example]}
    if link.life_table != example_named(link.example).life_table:
        written["life-table"] = [link.life_table]
    for name, (field, absent) in _PLAIN.items():
        if getattr(analysis, field) != absent:
            written[name] = [getattr(analysis, field)]
    if analysis.definition:
        known = _definitions(link.example).items()
        written["definition"] = [key for key, one in known if one == analysis.definition][:1]
        if not written["definition"]:
            return {}
    if analysis.period:
        written["period"] = ["{}-{}".format(*analysis.period)]
        written["hybrid"] = _yes_if(analysis.hybrid)
    if standard:
        if standard.name not in _STANDARDS:
            return {}
        written["standardise"] = [standard.name]
        written["brenner"] = _yes_if(standard.brenner)
        written["merge-sparse"] = _yes_if(standard.merge_sparse)
    written["by"] = [split.column for split in analysis.by]
    written |= {f"cut.{split.column}": split.cuts for split in analysis.by}
    written |= {f"order.{split.column}": split.order for split in analysis.by}
    for rule in analysis.filters:
        written[f"only.{rule.column}"] = rule.values or ()
        for prefix, end in (("min", rule.low), ("max", rule.high)):
            if end is not None:
                written[f"{prefix}.{rule.column}"] = [end]
    return {name: list(map(label_of, values)) for name, values in written.items() if values}


def _yes_if(chosen: bool) -> list[str]:
    return ["yes"] if chosen else []


def read_link(parameters: Parameters) -> tuple[Link, list[str]]:
    """The settings, and a sentence for each parameter that was left at its default."""
    link, problems = _BARE, []
    named = [name for name in _NAMES if name in parameters]
    named += [name for name in parameters if name.startswith(_BY_COLUMN)]
    # An order may name the bands that the cuts make, so it comes last.
    for name in sorted(named, key=lambda name: name.startswith("order.")):
        try:
            link = _applied(link, name, parameters[name])
        except NetsurvError as problem:
            problems.append(f"The link's '{name[:40]}' is ignored. {str(problem)[:300]}")
    return link, problems


def _applied(link: Link, name: str, values: Sequence[str]) -> Link:
    value = values[-1]
    if name == "example":
        return replace(link, example=value, life_table=example_named(value).life_table)
    if name == "life-table":
        if (key := bundled_key(value)) is None:
            raise NetsurvError(how_to_name_a_table(value))
        return replace(link, life_table=key)
    if name in _PLAIN:
        analysis = link.analysis.but(**{_PLAIN[name][0]: value})
    elif name == "by" or name.startswith(("cut.", "order.")):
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
    chosen = _one_of(value, ("yes", "no")) == "yes"
    if name == "hybrid":
        if analysis.period is None:
            raise NetsurvError("It needs a period, such as period=1987-1991.")
        return analysis.but(hybrid=chosen)
    if analysis.standardise is None:
        raise NetsurvError("It needs an age standard, such as standardise=icss1.")
    return analysis.but(standardise=analysis.standardise.but(**{name.replace("-", "_"): chosen}))


def _split(link: Link, name: str, values: Sequence[str]) -> Analysis:
    cohort, splits = example_cohort(link.example), {one.column: one for one in link.analysis.by}
    prefix, _, column = name.partition(".")
    if len(values) > _MOST_TIMES[prefix]:
        raise NetsurvError("It is given too many times.")
    if name == "by":
        splits = {one: Split(column=_one_of(one, variable_names(cohort))) for one in values}
    elif column not in splits:
        raise NetsurvError("It needs the same column under 'by'.")
    elif prefix == "cut":
        splits[column] = splits[column].but(cuts=values)
        levels(cohort, splits[column])
    else:
        known = list(levels(cohort, splits[column]).categories)
        order = [_one_of(value, known) for value in dict.fromkeys(values)]
        splits[column] = splits[column].but(order=order)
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
        listed = [*allowed[:20], "…"] if len(allowed) > 20 else allowed
        raise NetsurvError(f"Choose from: {', '.join(listed)}.")
    return value


@cache
def _definitions(example: str) -> dict[str, Definition | None]:
    """Those that netsurv ships for the example's own site."""
    found = candidates(example_cohort(example), CauseChoices()).definitions
    return {key: found[key] for key in _DEFINITIONS if key in found}
