"""The Sensitivity page's work, each time from a group that has computed nothing yet."""

from collections.abc import Callable

from benchmarks.harness import median_seconds, show
from netsurv_core.analyses.sensitivity.choices import GenevaChoices, SensitivityChoices
from netsurv_core.analyses.sensitivity.corrections import corrections
from netsurv_core.analyses.sensitivity.geneva import geneva_scenarios
from netsurv_core.analyses.sensitivity.landscape import landscape
from netsurv_core.analyses.sensitivity.parts import gap_parts
from netsurv_core.analyses.sensitivity.ratios import chosen_ratios
from netsurv_core.analyses.sensitivity.subgroups import subgroup_gaps, usual_subgroups
from netsurv_core.analyses.sensitivity.tipping_course import tipping_course
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.sensitivity.figures import geneva_figure
from netsurv_core.exhibits.sensitivity.parts import parts_exhibit
from netsurv_core.simulation.examples import EXAMPLE_TABLE, EXAMPLES, example_cohort
from netsurv_core.simulation.simulate import simulate

ANALYSIS = Analysis(horizon=20)
TABLE = bundled_table(EXAMPLE_TABLE)


def smoothed_scenarios(group: Group) -> object:
    ratios = chosen_ratios(group.cohort, TABLE, GenevaChoices())
    return geneva_figure(geneva_scenarios(group, ANALYSIS, ratios, GenevaChoices()))


SCENARIOS, MAP = "Six scenarios, 400 draws, smoothed", "41 x 41 map with its intervals"
PARTS = "Parts of the gap by age, at three times"
WORK: dict[str, Callable[[Group], object]] = {
    PARTS: lambda group: gap_parts(group.cohort, TABLE, "age_group", (5, 10, 20)),
    "Their exhibit, with the gap's interval": lambda group: (
        parts_exhibit(group, ANALYSIS, SensitivityChoices().parts).figure
    ),
    SCENARIOS: smoothed_scenarios,
    MAP: lambda group: landscape(group, ANALYSIS),
    "Tipping points by horizon, with intervals": lambda group: tipping_course(group, ANALYSIS),
    "Three corrections": lambda group: corrections(group, ANALYSIS, SensitivityChoices()),
    "17 subgroups": lambda group: subgroup_gaps(group, ANALYSIS, usual_subgroups(group.cohort)),
}
TARGETS = {PARTS: 1, MAP: 3}  # seconds, for 100,000 patients


def measure(what: str, cohort: Cohort, repeats: int, target: float | None) -> None:
    seconds = median_seconds(lambda: WORK[what](Group(cohort, TABLE)), repeats)
    verdict = (f"under {target:g} s", seconds < target) if target else ("", None)
    show(f"{what}, {len(cohort):,} patients", f"{seconds:.2f} s", *verdict)


def main() -> None:
    for what in WORK:
        measure(what, example_cohort("breast"), 5, 1 if what == SCENARIOS else None)
    large = simulate(EXAMPLES["breast"].design.but(patients=100_000), TABLE, seed=1).cohort
    for what in WORK:
        measure(what, large, 3 if what in TARGETS else 1, TARGETS.get(what))


if __name__ == "__main__":
    main()
