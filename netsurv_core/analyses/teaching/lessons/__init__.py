"""The numbers behind each lesson: `years`, then one column for each line that is drawn.

The controls have few values and read no visitor's data, so every table is kept for all visitors,
and nothing may change one. The caches are cachetools', where visitors who ask at the same moment
share one computation.
"""
