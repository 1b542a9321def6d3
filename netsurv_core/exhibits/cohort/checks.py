"""What was checked in a cohort file, as a short list of what passed and what needs a look."""

from collections.abc import Callable, Iterable

import pandas as pd

from netsurv_core.base.wording import joined
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.reading.cohorts import CohortReading
from netsurv_core.reading.cohorts.account import Check

_NO_EVIDENCE = "Nothing else in the file shows who died, so the codes are taken as they stand."


def checks_exhibit(
    reading: CohortReading, without_patients: Callable[[Iterable[str]], list[str]] = list
) -> Exhibit:
    """`without_patients` takes row numbers and cells out of the words, for what is handed on."""
    checks = reading.checks
    findings = [without_patients(c.warnings or c.findings[:1] or [_NO_EVIDENCE]) for c in checks]
    table = pd.DataFrame(
        {
            "check": [str(check.topic) for check in checks],
            "result": list(map(_result, checks)),
            "finding": list(map(" ".join, findings)),
        }
    )
    is_warned = [bool(check.warnings) for check in checks]
    printed = table.assign(finding=table["finding"].mask(is_warned, "See the warnings."))
    return Exhibit(
        "checks",
        "Checks of the cohort file",
        Assumptions(reading.cohort),
        _sentence([check.topic.lower() for check in checks if check.warnings]),
        printed=printed.rename(columns=str.capitalize),
        numbers={"Checks of the file": table},
        warnings=without_patients(reading.warnings),
        remarks=without_patients(reading.assumptions),
    )


def _result(check: Check) -> str:
    if check.warnings:
        return "Needs a look"
    return "Passed" if check.findings else "Not checked"


def _sentence(doubts: list[str]) -> str:
    if not doubts:
        return "The checks of the file found nothing that needs a look."
    return f"The checks of the file found something that needs a look under {joined(doubts)}."
