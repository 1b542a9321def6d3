"""The one step, after reading, that holds the parts of a file against each other.

Causes of death are checked last, by `unmatched_causes`, once the registry rules have been applied.
"""

from collections.abc import Mapping

from netsurv_core.reading.cohorts.account import Account
from netsurv_core.reading.cohorts.checks.contradictions import check_age, check_follow_up
from netsurv_core.reading.cohorts.checks.exclusions import check_exclusions
from netsurv_core.reading.cohorts.checks.parts import Parts
from netsurv_core.reading.cohorts.checks.vital_status import check_late_deaths, check_status

__all__ = ["Parts", "cross_check"]


def cross_check(parts: Parts, account: Account) -> Mapping[str, object] | None:
    """Record what passed and what needs a look, and ask where the file's parts conflict.

    Where the evidence shows that the wrong column was used, returns the options to read it with.
    """
    if correction := check_age(parts, account):
        return correction
    check_status(parts, account)
    check_exclusions(parts, account)
    check_follow_up(parts, account)
    check_late_deaths(parts, account)
    return None
