import pandas as pd
import pytest

from netsurv_core import Analysis, Split, estimate
from netsurv_core.base.level_order import in_natural_order
from tests.builders import make_cohort


@pytest.mark.parametrize(
    "levels",
    [
        "0|I|IA|II|IIB|IIIA1|IV|V|IX|Unknown",
        "Stage I|Stage II|Stage IV|Not stated",
        "In situ|Localised|Regional|Distant|Unknown",
        "Localized only|Regional by direct extension|Distant site(s)|Blank(s)",
        "local|locally advanced|metastatic|unstaged",
        "T1|T2|T10|TX",
        "very low|low|medium|high|very high",
        "Well differentiated|Moderately differentiated|Poorly differentiated|Undifferentiated",
        "never|former|current|missing",
        "least deprived|middle|most deprived",
        "<45|45-54|55-74|>74",
        "under 5|5-9|10+",
        "1|2|10|inconnu",
        "colon|rectum|not known",
        "East|High Peak|Lower Saxony|West",
    ],
)
def test_levels_come_in_their_natural_order(levels):
    wanted = levels.split("|")
    found = in_natural_order(pd.Series(wanted[::-1]))
    assert list(found.categories) == wanted
    assert list(found) == wanted[::-1]


def test_a_files_own_order_is_kept():
    own = pd.Categorical(["Distant", "Unknown", "Local"], ["Unknown", "Distant", "Local"], True)
    assert list(in_natural_order(own).categories) == ["Unknown", "Distant", "Local"]


@pytest.mark.parametrize(
    ("order", "groups"),
    [
        ((), ["Localised", "Distant", "Unknown", "(missing)"]),
        (("(missing)", "gone", "Distant"), ["(missing)", "Distant", "Localised", "Unknown"]),
    ],
)
def test_a_split_can_put_chosen_groups_first(order, groups):
    stage = ["Distant", "Localised", "Localised", "Unknown", None]
    cohort = make_cohort([500] * 5, False, stage=pd.Categorical(stage))
    found = estimate(cohort, None, "overall", 1, Analysis(by=Split(column="stage", order=order)))
    assert list(found["group"]) == [f"stage={group}" for group in groups]
    assert found["at_risk"][groups.index("Localised")] == 2
