"""From life table files, in the layouts that their publishers use, to a LifeTable.

    load -> blocks (layout, tidy, measure_column) -> columns -> populations -> cells
         -> age_bands -> measures -> assemble -> checks

A file holds one or more blocks (sheets, or tables one beneath another). Each becomes long cells
with a hazard a year, and the cells of all files fill one table.
"""

from netsurv_core.reading.life_tables.load import load_life_table, read_life_table_sources
from netsurv_core.reading.life_tables.options import LifeTableOptions
from netsurv_core.reading.life_tables.saved import export_life_table

__all__ = ["LifeTableOptions", "export_life_table", "load_life_table", "read_life_table_sources"]
