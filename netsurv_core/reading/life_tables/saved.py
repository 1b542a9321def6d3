"""The life table that netsurv writes, which every later release must read back unchanged.

It is a long CSV of hazards a year: sex, any strata, year, age, hazard. A last column, `netsurv`,
is empty but for one cell of JSON with what the rows cannot say. Other programs can ignore it.
"""

import io
import json
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_csv
from netsurv_core.data.life_table import WARNING, LifeTable
from netsurv_core.reading.files import Sheet, Source
from netsurv_core.reading.life_tables.cells import STRATUM
from netsurv_core.reading.life_tables.grid import lay_out, refuse_holes
from netsurv_core.reading.life_tables.measures import check_rates
from netsurv_core.reading.life_tables.strata import refuse_duplicates

ABOUT = "netsurv"
_NUMBERS = ["year", "age", "hazard"]


class _About(BaseModel):
    """Only ever add fields, each with a default: old files lack them and old releases skip them."""

    format: Literal[1]
    name: str
    strata: dict[str, tuple[str, ...]]
    source: str = ""
    simulated: bool = False
    open_ended: bool = False
    sex_codes: dict[str, str] = {}
    matched_columns: dict[str, str] = {}
    notes: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()


def export_life_table(table: LifeTable) -> str:
    """The table as CSV text, from which `load_life_table` gets the same table bit for bit."""
    fields = {name: getattr(table, name) for name in _About.model_fields if name != "format"}
    frame = table.to_frame()
    if (table.ages % 1 == 0).all():
        frame["age"] = frame["age"].astype(np.int64)
    about = json.dumps(_About(format=1, **fields).model_dump(), ensure_ascii=False)
    frame[ABOUT] = [about, *[""] * (len(frame) - 1)]
    return to_csv(frame, float_format=None)


def read_saved(source: Source) -> LifeTable | None:
    """The table as it was saved, or None if the file is not one or has been reshaped since."""
    header = source.data[:4096].split(b"\n", 1)[0].rstrip()
    if not header.endswith(",".join(["", *_NUMBERS, ABOUT]).encode()):
        return None
    try:
        text = pd.read_csv(io.BytesIO(source.data), dtype=object, na_filter=False)
        numbers = text[_NUMBERS].to_numpy().astype(np.float64)  # Python's parser rounds correctly
    except ValueError:
        return None
    # pandas makes an index of the first cells where rows are longer than the header.
    about = _about(text[ABOUT]) if isinstance(text.index, pd.RangeIndex) else None
    if about is None or len(about.strata) != text.shape[1] - 4 or not np.isfinite(numbers).all():
        return None
    frame = pd.DataFrame(numbers, columns=["year", "age", "value"])
    strata = {
        name if name == "sex" else STRATUM + name: kept for name, kept in about.strata.items()
    }
    for position, (name, levels) in enumerate(strata.items()):
        # A level that looks like a formula was written behind an apostrophe.
        written = {f"'{level}": level for level in levels} | {level: level for level in levels}
        frame[name] = text.iloc[:, position].map(written)
    if "sex" not in frame or frame.isna().any(axis=None) or (frame["year"].abs() > 9999).any():
        return None
    frame = frame.assign(last_age=np.nan, place=source.name, row=np.arange(len(frame)) + 2)
    check_rates(frame, frame["value"].to_numpy())
    refuse_duplicates(frame, "year", "age")
    grid = lay_out(frame, strata)
    refuse_holes(grid, np.isnan(grid.hazard))
    described = about.model_dump(exclude={"format"})
    return LifeTable(years=grid.years, ages=grid.ages, hazard=grid.hazard, **described)


def with_saved_flags(table: LifeTable, sheet: Sheet) -> LifeTable:
    """A saved table that went through a spreadsheet keeps its flags and its caveats."""
    about = _about(sheet.frame[ABOUT]) if ABOUT in sheet.frame else None
    if about is None:
        return table
    # Its rates may have been corrected since, and they are about to be checked afresh.
    lasting = (caveat for caveat in about.caveats if not caveat.startswith(WARNING))
    return replace(
        table,
        simulated=table.simulated or about.simulated,
        open_ended=table.open_ended or about.open_ended,
        caveats=tuple(dict.fromkeys((*table.caveats, *lasting))),
    )


def _about(column: pd.Series) -> _About | None:
    text = next((cell for cell in column.dropna().unique() if cell), "")
    try:
        return _About.model_validate_json(str(text))
    except ValidationError as error:
        if any(e["loc"] == ("format",) and e["type"] == "literal_error" for e in error.errors()):
            raise NetsurvError("This life table was saved by a newer netsurv. Update it.") from None
        return None
