"""The file's columns as a cohort keeps them, for filters, groups, strata and models."""

import numpy as np
import pandas as pd

from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.reading.cohorts.account import Account, Topic
from netsurv_core.reading.cohorts.columns import MAX_CODES, distinct, numbers_or_none, spread
from netsurv_core.reading.files import Sheet, is_missing


def covariates(sheet: Sheet, id_column: str | None, account: Account) -> pd.DataFrame:
    """Numbers where every value is one, and otherwise categoricals, for the rows kept."""
    kept = slice(None) if account.kept.all() else np.flatnonzero(account.kept)
    columns = {}
    for name, column in sheet.frame.items():
        values = column.array if name == id_column else _typed(column, sheet, account)
        columns[name] = values[kept]
    return pd.DataFrame(columns, copy=False)


def _typed(column: pd.Series, sheet: Sheet, account: Account) -> np.ndarray | pd.Categorical:
    if pd.api.types.is_datetime64_any_dtype(column.dtype):
        index, days = distinct(column.dt.floor("D"))
        return pd.Categorical.from_codes(index, days.strftime("%Y-%m-%d"))
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return column.to_numpy(dtype=np.float64)
    try:
        numbers = numbers_or_none(column, sheet.decimal_comma)
    except AmbiguousInput:
        numbers = None
        account.warn(
            Topic.OTHER,
            f"'{column.name}' is kept as text, since its numbers could hold decimals or thousands. "
            "Give the decimal mark (--decimal) to use it as a number.",
        )
    return _tidy_levels(column, account) if numbers is None else numbers


def _tidy_levels(column: pd.Series, account: Account) -> pd.Categorical:
    """Without the spellings of "missing", and with "colon" and "COLON" as one level."""
    index, levels = distinct(column)
    if len(levels) > MAX_CODES:
        return column.array
    texts = levels.tolist()
    counts = np.bincount(index[index >= 0], minlength=len(texts))
    usual = {texts[at].casefold(): texts[at] for at in np.argsort(counts, kind="stable").tolist()}
    spellings = [None if is_missing(text) else usual[text.casefold()] for text in texts]
    if spellings == texts:
        return column.array
    if any(new not in (None, old) for old, new in zip(texts, spellings, strict=True)):
        account.assume(f"Values in '{column.name}' that differ only in letter case are one value.")
    places = {text: at for at, text in enumerate(dict.fromkeys(filter(None, spellings)))}
    recoded = spread([places.get(text, -1) for text in spellings], index, np.int32(-1))
    return pd.Categorical.from_codes(recoded, list(places), ordered=column.cat.ordered)
