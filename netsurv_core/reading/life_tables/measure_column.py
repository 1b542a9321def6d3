"""Tables in which a column names each row's measure, as WHO's and Eurostat's do."""

import re
from dataclasses import replace

import pandas as pd

from netsurv_core.base.labels import as_levels
from netsurv_core.reading.files import Sheet, parse_numbers
from netsurv_core.reading.life_tables.bands import plain
from netsurv_core.reading.life_tables.headings import (
    PREFERRED,
    Heading,
    measure_named,
    read_headings,
    scale_in,
)
from netsurv_core.reading.life_tables.options import LifeTableOptions, TableQuestion, choice

_MOST_MEASURES = 40
_PARTNERS = ("expectancy", "lived", "lx", "person_years")  # what helps to read another measure
_UNIT = re.compile(r"\b(unit|units|uom|einheit|unite|unidad)\b")
# A heading for each quantity that the rest of the reader understands.
_HEADINGS = {
    "rate": "mx",
    "qx": "qx",
    "px": "px",
    "probability": "probability",
    "lx": "lx",
    "deaths": "deaths",
    "person_years": "person_years",
    "expectancy": "ex",
    "lived": "Lx",
}


def with_measures_across(table: Sheet, options: LifeTableOptions, notes: list[str]) -> Sheet:
    """The rows of the best measure, with the other measures beside them as columns."""
    frame = table.frame
    headings = read_headings(list(frame.columns))
    if any(
        heading.quantity in PREFERRED[:-1] and _has_numbers(table, heading) for heading in headings
    ):
        return table
    title, values = _measure_column(frame, headings), _value_columns(table, headings)
    if title is None or not values:
        return table
    labels = as_levels(frame[title])
    quantities = {label: measure_named(label) for label in labels.categories}
    best = _best_label(table.name, title, quantities, options)
    notes.append(f"Of the measures in the life table's '{title}', '{best}' is used.")
    kept = frame[labels == best]
    others = [name for name in frame if name not in (title, *(value.text for value in values))]
    result = kept[others]
    for label, quantity in {best: quantities[best], **quantities}.items():
        if label != best and (quantity not in _PARTNERS or quantity == quantities[best]):
            continue
        rows = frame[labels == label]
        if (beside := kept if label == best else _aligned(rows, kept, others)) is not None:
            scale = _scale(label, rows) if label == best else ""
            result = result.assign(
                **{
                    f"{_HEADINGS[str(quantity)]}{scale}{_address(value)}": beside[value.text].array
                    for value in values
                }
            )
    return replace(table, frame=result.reset_index(drop=True), rows=table.rows[labels == best])


def _measure_column(frame: pd.DataFrame, headings: list[Heading]) -> str | None:
    """Of a column of codes and one of their labels, the one that names the most measures."""
    counts = {}
    for heading in headings:
        column = frame[heading.text]
        is_text = isinstance(column.dtype, pd.CategoricalDtype)
        if is_text and not heading.axis and column.nunique() <= _MOST_MEASURES:
            named = {measure_named(str(label)) for label in column.dropna().unique()}
            # Alone, a word such as "Survey" or "Deaths" is more likely a source than a measure.
            if named & set(PREFERRED if len(named - {None}) > 1 else ("rate", "qx", "px", "lx")):
                counts[heading.text] = len(named - {None})
    return max(counts, key=counts.__getitem__, default=None)


def _has_numbers(table: Sheet, heading: Heading) -> bool:
    return bool((parse_numbers(table.frame[heading.text], table.decimal_comma) >= 0).any())


def _value_columns(table: Sheet, headings: list[Heading]) -> list[Heading]:
    unnamed = [h for h in headings if h.quantity == "unnamed" and _has_numbers(table, h)]
    fractional = [
        heading
        for heading in headings
        if not (heading.axis or heading.quantity)
        and (parse_numbers(table.frame[heading.text], table.decimal_comma) % 1 > 0).any()
    ]
    # WHO gives each value twice, and the one that is not "numeric" is rounded.
    unnamed = [heading for heading in unnamed if "numeric" in plain(heading.text)] or unnamed
    found = unnamed or fractional
    return found if len(set(map(_address, found))) == len(found) else []


def _best_label(
    file: str, title: str, quantities: dict[str, str | None], options: LifeTableOptions
) -> str:
    for label, quantity in quantities.items():
        if options.column and plain(label) == plain(options.column) and quantity in _HEADINGS:
            return label
    told = (options.measure or "").rpartition("-")[2]
    order = [told, *PREFERRED]
    if "person_years" not in quantities.values():
        order = [*(name for name in order if name != "deaths"), "deaths"]
    wanted = next(name for name in order if name in quantities.values())
    rivals = [label for label, quantity in quantities.items() if quantity == wanted]
    if len(rivals) > 1:
        raise TableQuestion(
            f"The column '{title}' of {file} has several measures that could be its rates. Which "
            "is meant?",
            [choice(label, column=label) for label in rivals],
        )
    return rivals[0]


def _aligned(rows: pd.DataFrame, kept: pd.DataFrame, others: list[str]) -> pd.DataFrame | None:
    """Another measure's rows in the order of the kept ones. Units and flags are not keys."""
    axes = {heading.text for heading in read_headings(others) if heading.axis}
    keys = [
        name
        for name in others
        if name in axes or (kept[name].notna().all() and set(kept[name]) == set(rows[name]))
    ]
    if not keys or rows.duplicated(keys).any():
        return None
    return kept[keys].merge(rows, on=keys, how="left")


def _scale(label: str, rows: pd.DataFrame) -> str:
    """From the measure's own label, or else from a column of units."""
    units = [name for name in rows if _UNIT.search(plain(str(name)).replace("_", " "))]
    texts = [label, *(str(rows[name].iloc[0]) for name in units)]
    per = next(filter(None, map(scale_in, texts)), None)
    return f" per {per:.0f}" if per else ""


def _address(value: Heading) -> str:
    return f", {value.text}" if value.sex or value.period or value.age else ""
