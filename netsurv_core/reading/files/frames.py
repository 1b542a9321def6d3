"""Tables whose columns already have names and types: a caller's DataFrame, and Parquet."""

import datetime
import decimal
from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files.columns import (
    Column,
    listed_column,
    text_of,
    unique_names,
    widened,
    without_unused_levels,
)
from netsurv_core.reading.files.numbers import decimal_comma_evidence
from netsurv_core.reading.files.sheet import Sheet
from netsurv_core.reading.files.source import Source, check_shape, check_unpacked_size, reading_as

_EXACT_INTEGERS = 2**53


def sheet_from_frame(frame: pd.DataFrame, name: str) -> Sheet:
    """Rows are numbered from 1 by position. A named index counts as a column."""
    check_shape(name, *frame.shape)
    named = [level for level in frame.index.names if level is not None and level not in frame]
    if named:
        frame = frame.reset_index(named)
    titles = [
        " ".join(map(text_of, title)) if isinstance(title, tuple) else text_of(title)
        for title in frame.columns
    ]
    return typed_sheet(name, titles, [_column(series) for _, series in frame.items()])


def typed_sheet(
    name: str,
    titles: Sequence[str],
    columns: Sequence[Column],
    value_codes: Sequence[Mapping[str, str]] = (),
    notes: Sequence[str] = (),
    labels: Sequence[str] = (),
) -> Sheet:
    """`value_codes` and `labels` are empty, or have an entry for each column."""
    if not columns or not len(columns[0]):
        raise NetsurvError(f"{name} has no rows of data. Check that the export finished.")
    names, renamed = unique_names(titles, range(len(titles)))
    frame = pd.DataFrame(dict(zip(names, columns, strict=True)), copy=False)
    return Sheet(
        name,
        frame,
        np.arange(1, len(frame) + 1, dtype=np.int64),
        {column: codes for column, codes in zip(names, value_codes, strict=False) if codes},
        decimal_comma_evidence(frame, point_is_usual=True),
        notes=(*notes, *renamed),
        descriptions={name: (text,) for name, text in zip(names, labels, strict=False) if text},
    )


def read_parquet(source: Source) -> Sheet:
    import pyarrow.parquet as pq

    with reading_as(source.name, "a Parquet file"):
        metadata = pq.read_metadata(pa.BufferReader(source.data))
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        check_shape(source.name, sum(group.num_rows for group in groups), metadata.num_columns)
        check_unpacked_size(source, sum(group.total_byte_size for group in groups))
        # As dictionaries, since one long text repeated on every row is tiny until it is spelt out.
        file = pq.ParquetFile(
            pa.BufferReader(source.data),
            read_dictionary=range(metadata.num_columns),
            page_checksum_verification=True,
        )
        flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        table = file.read(flat, use_threads=False)
        table.validate(full=True)
        if table.num_rows != metadata.num_rows:
            raise ValueError("rows are missing")
        notes = [
            f'Column "{title}" holds lists or records, and is left out.'
            for title in file.schema_arrow.names
            if title not in flat
        ]
        columns = [_column(_series(cells)) for cells in table.columns]
        return typed_sheet(source.name, table.column_names, columns, notes=notes)


def _series(cells: pa.ChunkedArray) -> pd.Series:
    return cells.to_pandas(date_as_object=False, integer_object_nulls=True)


def _column(series: pd.Series) -> Column:
    if isinstance(series.dtype, pd.ArrowDtype):
        series = _series(pa.chunked_array([pa.array(series)]))
    if isinstance(series.dtype, pd.CategoricalDtype):
        texts = [text_of(level) for level in series.cat.categories]
        column = without_unused_levels(listed_column(series.cat.codes.to_numpy(), texts))
        return column.as_ordered() if series.cat.ordered else column
    if pd.api.types.is_datetime64_any_dtype(series.dtype):
        return series.dt.tz_localize(None).to_numpy().astype("datetime64[s]")
    if pd.api.types.is_float_dtype(series.dtype) or pd.api.types.is_bool_dtype(series.dtype):
        numbers = series.to_numpy(dtype=np.float64, na_value=np.nan)
        return widened(numbers) if str(series.dtype).lower() == "float32" else numbers
    if pd.api.types.is_integer_dtype(series.dtype):
        numbers = series.to_numpy(dtype=np.float64, na_value=np.nan)
        if not (np.abs(numbers) >= _EXACT_INTEGERS).any():  # longer ones are identifiers
            return numbers
    try:
        codes, distinct = pd.factorize(series)
    except TypeError:  # lists and the like cannot be hashed
        codes, distinct = pd.factorize(series.map(str, na_action="ignore"))
    return column_of_values(codes, distinct.tolist())


def column_of_values(codes: np.ndarray, values: Sequence[object]) -> Column:
    """`values[codes]` as numbers or dates if they all are, and otherwise as text."""
    if values and all(map(_is_number, values)):
        return np.array([*values, np.nan], dtype=np.float64)[codes]
    if values and all(isinstance(value, datetime.date) for value in values):
        return np.array([*map(text_of, values), "NaT"], dtype="datetime64[s]")[codes]
    return listed_column(codes, [text_of(value) for value in values])


def _is_number(value: object) -> bool:
    if isinstance(value, int | np.integer):
        return abs(int(value)) < _EXACT_INTEGERS
    return isinstance(value, Real | decimal.Decimal)
