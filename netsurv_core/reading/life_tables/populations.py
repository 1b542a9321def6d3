"""Picks one country's rows out of a file that holds several."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import Choice
from netsurv_core.base.labels import as_levels
from netsurv_core.data.countries import country_named
from netsurv_core.reading.life_tables.bands import plain
from netsurv_core.reading.life_tables.blocks import Block
from netsurv_core.reading.life_tables.columns import Columns
from netsurv_core.reading.life_tables.options import LifeTableOptions, TableQuestion, choice

_MOST_POPULATIONS = 5000


def keep_country(block: Block, columns: Columns, options: LifeTableOptions) -> tuple[Block, str]:
    """The rows of one country, and its name if the block gives it."""
    frame, title = block.table.frame, columns.axis("country")
    matched = {plain(stratum) for stratum, _ in options.strata}
    if (title is None and options.country is None) or (title and plain(title) in matched):
        return block, ""
    others = [name for name in columns.unexplained if frame[name].nunique() <= _MOST_POPULATIONS]
    if title:
        others = [name for name in others if _names_the_same(frame[title], frame[name])]
        others += [heading.text for heading in columns.headings if heading.axis == "country"]
        title = _with_names(frame, title, others)
        if plain(title) in matched:
            return block, ""
        names = list(as_levels(frame[title]).remove_unused_categories().categories)
        if options.country is None and len(names) <= 1:
            return block, "".join(names)
    for name in others if options.country else ():
        if len(rows := _rows_of(frame[name], options.country or "")):
            kept = frame.take(rows).reset_index(drop=True)
            table = replace(block.table, frame=kept, rows=block.table.rows[rows])
            return replace(block, table=table), str(as_levels(kept[title or name])[0])
    if title is None:
        return block, ""
    raise _which_country(block, title, names, options.country)


def _names_the_same(codes: pd.Series, other: pd.Series) -> bool:
    """Whether a column has one value for each country, and a different one for each."""
    pairs = pd.DataFrame({"code": codes, "other": other}).dropna(subset="code").drop_duplicates()
    return len(pairs) == pairs["code"].nunique() == pairs["other"].nunique()


def _with_names(frame: pd.DataFrame, title: str, others: list[str]) -> str:
    """The column of names that stands beside a column of numeric codes, or else that column."""
    if not all(label.isdigit() for label in as_levels(frame[title]).categories):
        return title
    known = {
        name: sum(country_named(label) is not None for label in as_levels(frame[name]).categories)
        for name in others
    }
    return max(known, key=known.__getitem__) if any(known.values()) else title


def _rows_of(column: pd.Series, wanted: str) -> np.ndarray:
    """By the label itself or, failing that, by any name or ISO code of the same country."""
    labels, country = as_levels(column), country_named(wanted)
    same = [label for label in labels.categories if plain(label) == plain(wanted)]
    if not same and country:
        same = [
            label
            for label in labels.categories
            if country in (country_named(label), country_named(label.rpartition(":")[2]))
        ]
    return np.flatnonzero(labels.isin(same))


def _which_country(block: Block, title: str, names: list[str], asked: str | None) -> TableQuestion:
    if asked is not None:
        names.sort(key=lambda name: plain(asked)[:4] not in plain(name))
    problem = "holds several populations" if asked is None else f"has no '{asked}'"
    each = Choice(
        f"All of them, matched to the cohort's column '{title}'",
        {"strata": {title: title}, "country": None},
        f"--stratum {title}=COLUMN",
    )
    return TableQuestion(
        f"{block.place} {problem} in its column '{title}'. Which is yours?",
        [*(choice(name, country=name) for name in names), each],
    )
