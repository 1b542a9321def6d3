"""A life table into a saved analysis and out again, bit for bit."""

import base64
import math
import zlib
from dataclasses import replace

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_LIFE_TABLE_CELLS
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.life_table import LifeTable
from netsurv_core.saved.format import EmbeddedTable, SavedTable
from netsurv_core.saved.privacy import table_notes

_LONGEST_DECIMAL = 25  # characters, with the space that follows


def pack(table: LifeTable, bundled: str | None) -> SavedTable:
    matched = tuple(table.matched_columns.items())
    if bundled:
        return SavedTable(bundled=bundled, matched_columns=matched)
    # Python's shortest decimals read back exactly, and published rates pack far smaller as text.
    decimals = " ".join(map(repr, table.hazard.ravel().tolist()))
    embedded = EmbeddedTable(
        name=table.name,
        source=table.source,
        simulated=table.simulated,
        notes=table_notes(table.notes),
        caveats=table.caveats,
        strata=tuple(table.strata.items()),
        sex_codes=tuple(table.sex_codes.items()),
        open_ended=table.open_ended,
        years=table.years.tolist(),
        ages=table.ages.tolist(),
        hazard=base64.b64encode(zlib.compress(decimals.encode())).decode(),
    )
    return SavedTable(matched_columns=matched, embedded=embedded)


def unpack(saved: SavedTable) -> LifeTable:
    table = _embedded(saved.embedded) if saved.embedded else bundled_table(saved.bundled or "")
    # Left as it is, a bundled table keeps the results that visitors share.
    matched = dict(saved.matched_columns)
    return replace(table, matched_columns=matched) if matched else table


def _embedded(saved: EmbeddedTable) -> LifeTable:
    shape = (*(len(levels) for _, levels in saved.strata), len(saved.years), len(saved.ages))
    cells = math.prod(shape)
    if not 0 < cells <= MAX_LIFE_TABLE_CELLS or not all(abs(year) < 10_000 for year in saved.years):
        raise NetsurvError("Its life table has impossible years, ages or strata.")
    try:
        unpacker = zlib.decompressobj()
        text = unpacker.decompress(base64.b64decode(saved.hazard), cells * _LONGEST_DECIMAL)
        if not unpacker.eof:  # the checksum is tested only at the end
            raise ValueError
        hazard = np.array([float(word) for word in text.split(maxsplit=cells)]).reshape(shape)
    except (ValueError, zlib.error):
        raise NetsurvError("Its life table's rates cannot be unpacked.") from None
    return LifeTable(
        name=saved.name,
        strata=dict(saved.strata),
        years=np.array(saved.years, dtype=np.int64),
        ages=np.array(saved.ages, dtype=np.float64),
        hazard=hazard,
        open_ended=saved.open_ended,
        sex_codes=dict(saved.sex_codes),
        source=saved.source,
        simulated=saved.simulated,
        notes=saved.notes,
        caveats=saved.caveats,
    )
