"""R's .rds files: data frames and arrays.

rdata parses the bytes into a tree. Only the vectors in it are converted, so the function that a
ratetable carries is passed over, and nothing is ever run.
"""

import re
import zoneinfo
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Floats
from netsurv_core.reading.files.columns import (
    SECONDS_PER_DAY,
    Column,
    dates_from_seconds,
    labelled_column,
    listed_column,
    without_unused_levels,
)
from netsurv_core.reading.files.frames import column_of_values, typed_sheet
from netsurv_core.reading.files.sheet import RArray, Sheet
from netsurv_core.reading.files.source import Source, check_shape, reading_as

_KIND = "an R file"
_WORKSPACE = re.compile(rb"RD[XAB][23]\r?\n")
_LATIN1_FLAG = 4
_FURTHEST_WEST = 10 * 3_600  # seconds behind UTC
_CLOCK_CHANGES = 3 / 24  # days
_MISSING_INTEGER64 = -(2**63)
_DAYS_FROM_1960_TO_1970 = 3_653


@dataclass(frozen=True, eq=False)
class _Vector:
    """Numbers as float64, text as a list of str and None, or a list of further vectors."""

    values: Any
    attributes: dict[str, "_Vector"]

    def get(self, attribute: str) -> Any:
        return self.attributes[attribute].values if attribute in self.attributes else None

    def is_a(self, *classes: str) -> bool:
        return not set(classes).isdisjoint(self.get("class") or ())


def read_r_frame(source: Source) -> Sheet:
    with reading_as(source.name, _KIND):
        frame = _load(source)
        if not frame.is_a("data.frame"):
            held = "a rate table" if frame.is_a("ratetable") else "something else"
            raise NetsurvError(
                f"{source.name} holds {held}, where a data frame is needed. "
                "In R, save the table with saveRDS(as.data.frame(x), file)."
            )
        titles, columns, value_codes, notes, labels = [], [], [], [], []
        for title, vector in zip(frame.get("names") or (), frame.values, strict=True):
            if _is_nested(vector):
                notes.append(f'Column "{title}" holds a list or a matrix, and is left out.')
                continue
            check_shape(source.name, len(vector.values), len(frame.values))
            column, codes = _column(vector)
            if vector.is_a("difftime"):
                notes.append(f'R records "{title}" in {vector.get("units")[0]}.')
            if vector.is_a("POSIXct") and not any(vector.get("tzone") or ()):
                notes.append(f'"{title}" has no time zone, so its dates may be a day out.')
            titles.append(title or "")
            columns.append(column)
            value_codes.append(codes)
            label = vector.get("label")  # as haven and Hmisc leave it
            labels.append(str(label[0] or "") if isinstance(label, list) and label else "")
        return typed_sheet(source.name, titles, columns, value_codes, notes, labels)


def read_array(source: Source) -> RArray | None:
    with reading_as(source.name, _KIND):
        array = _load(source)
        if array.get("dim") is None or not isinstance(array.values, np.ndarray):
            return None
        values = array.values.reshape(array.get("dim").astype(int), order="F")
        labels = array.attributes.get("dimnames", _Vector([_Vector(None, {})] * values.ndim, {}))
        axes = labels.get("names") or array.get("dimid") or [""] * values.ndim
        dimnames = {
            axis or f"dimension {index + 1}": tuple(level or "" for level in levels.values or ())
            for index, (axis, levels) in enumerate(zip(axes, labels.values, strict=True))
        }
        attributes = {
            name: _plain(value)
            for name, value in array.attributes.items()
            if name not in ("dim", "dimnames") and value.values is not None
        }
        return RArray(values, dimnames, attributes)


def _load(source: Source) -> _Vector:
    from rdata.parser import DEFAULT_ALTREP_MAP

    from netsurv_core.reading.files.r_parser import parse

    sequences = 0

    def bounded(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """R stores 1:n as three numbers, however large n is."""

        def checked(state: Any) -> Any:
            nonlocal sequences
            length = max(int(state.value[0]), 0)
            sequences += 1
            check_shape(source.name, length, sequences)
            return expand(state)

        return checked

    constructors = {
        name: bounded(expand) if name.startswith(b"compact") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    is_workspace = _WORKSPACE.match(source.data)
    data = source.data[is_workspace.end() :] if is_workspace else source.data
    root = parse(data, constructors)
    if not is_workspace:
        return _vector(root)
    objects = dict(_pairs(root))
    if len(objects) != 1:
        raise NetsurvError(
            f"{source.name} is an R workspace with {len(objects)} objects. "
            "In R, save the one you need with saveRDS()."
        )
    return _vector(*objects.values())


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        yield _string(symbol.value) or "", node.value[0]
        node = node.value[1]


def _string(node: Any) -> str | None:
    if node.value is None:
        return None
    if not node.info.gp & _LATIN1_FLAG:
        try:
            return node.value.decode()
        except UnicodeDecodeError:
            pass  # saved by an older R on Windows, in its own code page
    return node.value.decode("windows-1252", "replace")


def _vector(node: Any) -> _Vector:
    kind = node.info.type.name
    if kind not in ("REAL", "INT", "LGL", "STR", "VEC"):
        return _Vector(None, {})
    attributes = {name: _vector(value) for name, value in _pairs(node.attributes)}
    values: Any
    if kind in ("REAL", "INT", "LGL"):
        values = np.ma.filled(node.value.astype(np.float64), np.nan)
        if not _Vector(values, attributes).is_a("integer64"):
            values[np.isnan(values)] = np.nan  # R's own NA makes numpy warn
    elif kind == "STR":
        values = [_string(item) for item in node.value]
    else:
        values = [_vector(item) for item in node.value]
    return _Vector(values, attributes)


def _is_nested(vector: _Vector) -> bool:
    if vector.values is None or (
        vector.get("dim") is not None and vector.get("dim")[1:].prod() > 1
    ):
        return True
    return len(vector.values) > 0 and isinstance(vector.values[0], _Vector)


def _dates(vector: _Vector) -> np.ndarray | None:
    if vector.is_a("POSIXct"):
        return _on_the_clock(vector.values, (vector.get("tzone") or [""])[0] or "")
    if vector.is_a("Date", "date"):  # "date" is the survival package's older class
        shift = 0 if vector.is_a("Date") else _DAYS_FROM_1960_TO_1970
        return dates_from_seconds((np.floor(vector.values) - shift) * SECONDS_PER_DAY)
    return None


def _on_the_clock(seconds: Floats, zone: str) -> np.ndarray:
    """Instants as their own time zone shows them, since that decides the day."""
    if zone in zoneinfo.available_timezones():
        instants = pd.DatetimeIndex(dates_from_seconds(seconds), tz="UTC").tz_convert(zone)
        return instants.tz_localize(None).to_numpy().astype("datetime64[s]")
    # The zone was the writer's own. Instants that share a time of day were its midnights.
    known = seconds[np.isfinite(seconds)]
    ahead_of_utc = (_FURTHEST_WEST - known[:1].sum()) % SECONDS_PER_DAY - _FURTHEST_WEST
    days = (seconds + ahead_of_utc) / SECONDS_PER_DAY
    if (np.abs(days - np.round(days)) > _CLOCK_CHANGES).any():
        return dates_from_seconds(seconds)
    return dates_from_seconds(np.round(days) * SECONDS_PER_DAY)


def _column(vector: _Vector) -> tuple[Column, dict[str, str]]:
    if vector.is_a("factor"):
        levels = vector.get("levels")
        codes = np.nan_to_num(vector.values, nan=0).astype(np.int64) - 1
        factor = without_unused_levels(listed_column(codes, levels))
        chosen_order = vector.is_a("ordered") or not factor.categories.is_monotonic_increasing
        return factor.as_ordered() if chosen_order else factor, {}
    if (dates := _dates(vector)) is not None:
        return dates, {}
    column: Column = vector.values
    if vector.is_a("integer64"):  # data.table's long integers, kept in the bits of a double
        whole = vector.values.view(np.int64)
        codes, distinct = pd.factorize(pd.arrays.IntegerArray(whole, whole == _MISSING_INTEGER64))
        column = column_of_values(codes, distinct.tolist())
    elif isinstance(vector.values, list):
        codes, distinct = pd.factorize(np.array(vector.values, dtype=object))
        column = listed_column(codes, distinct.tolist())
    labels = vector.attributes.get("labels")  # as haven leaves them
    if labels and labels.get("names"):
        return labelled_column(column, dict(zip(labels.values, labels.get("names"), strict=True)))
    return column, {}


def _plain(value: _Vector | str | None) -> Any:
    if not isinstance(value, _Vector):
        return value
    if isinstance(value.values, list):
        return [_plain(item) for item in value.values]
    dates = _dates(value)
    return value.values if dates is None else dates.astype("datetime64[D]")
