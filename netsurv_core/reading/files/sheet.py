"""What every file becomes, whatever its format."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.units import Ints


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table as the file holds it, before any column has a meaning.

    Each column of `frame` is float64, datetime64 or a Categorical of trimmed text, so a caller
    parses only the distinct values. Only empty cells are missing: "NA" is still text.
    """

    name: str
    frame: pd.DataFrame
    rows: Ints  # the file's own 1-based number of each row
    value_codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # label -> code
    decimal_comma: bool | None = None  # None where the file gives no evidence
    preamble: tuple[str, ...] = ()  # title lines above the header
    notes: tuple[str, ...] = ()  # every assumption made
    # By column: a variable's label, or the headings stacked above or below its name.
    descriptions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def description(self, name: str) -> str:
        return " ".join(self.descriptions.get(name, ()))


@dataclass(frozen=True, eq=False)
class RArray:
    """An R array, such as a ratetable, indexed as R indexes it."""

    values: np.ndarray
    dimnames: dict[str, tuple[str, ...]]  # one entry for each axis, in order
    attributes: dict[str, Any]  # lists, strings and numpy arrays; dates are datetime64[D]
