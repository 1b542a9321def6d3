"""The five lessons, in order.

Their controls have few values and read no visitor's data, so every finding is kept for everyone.
The caches are cachetools', where visitors who ask at the same moment share one computation.
"""

from netsurv_core.analyses.teaching.lessons import (
    certificates,
    drift,
    life_table,
    old_age,
    three_survivals,
)

LESSONS = (
    three_survivals.LESSON,
    drift.LESSON,
    certificates.LESSON,
    life_table.LESSON,
    old_age.LESSON,
)
