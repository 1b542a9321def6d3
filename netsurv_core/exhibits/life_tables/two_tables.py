"""Two life tables side by side: the net survival that each gives, and their rates."""

from dataclasses import replace
from functools import partial

from netsurv_core.analyses.life_tables.two_tables import TwoTables, compare_tables
from netsurv_core.base.wording import counted, percent, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.coverage import remarks_on_table
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables import building_figures
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.sentences import net_survival, reliability_warning

_HOW_BUILT = {
    "without-cancer": " Its rates were multiplied by one minus the cancer's share of deaths "
    f"{cite('talback2011')}.",
}


def two_tables_exhibits(
    group: Group,
    first: LifeTable,
    second: LifeTable,
    analysis: Analysis,
    as_ratio: bool = False,
    built_by: str = "",
    by: str | None = None,
) -> tuple[Exhibit, Exhibit]:
    """Survival, and then the rates, by sex or by the levels of the column `by`.

    `built_by` names the tool that made the second table.
    """
    analysis = analysis.baseline()
    found = compare_tables(group, first, second, analysis, by)
    assumptions, name = _assumptions(group, first, second, analysis), built_by or "two-tables"
    survival = Exhibit(
        f"{name}-survival",
        "Net survival under two life tables",
        assumptions,
        _sentence(found, analysis, "the new table" if built_by else found.names[1]),
        draw=partial(building_figures.two_survivals_figure, found),
        numbers={"Survival under two tables": found.survival},
        caption=f"The dotted line is under {first.name}. Both are Pohar-Perme's estimate.",
        remarks=found.notes,
        method=f"Net survival was estimated again under the life table “{second.name}”."
        + _HOW_BUILT.get(built_by, ""),
    )
    draw = building_figures.two_ratio_figure if as_ratio else building_figures.two_rates_figure
    columns = dict(zip(("first", "second"), found.names, strict=True))
    rates = Exhibit(
        f"{name}-rates",
        "The rates of two life tables",
        replace(assumptions, analysis=analysis.but(standardise=None)),
        draw=partial(draw, found),
        numbers={"Rates of two tables": found.rates.rename(columns=columns)},
        caption=f"The dotted line stands for {first.name}. The rates at each age are averaged over "
        "the calendar years in which the patients were that age.",
    )
    return survival, rates


def _assumptions(
    group: Group, first: LifeTable, second: LifeTable, analysis: Analysis
) -> Assumptions:
    warnings: dict[str, list[str]] = {}
    notes: dict[str, list[str]] = {}
    for table in (first, second):
        for said, lines in zip(
            (warnings, notes), remarks_on_table(group.whole, table), strict=True
        ):
            for line in lines:
                said.setdefault(line, []).append(table.name)
    other = f"{second.name} (simulated)" if second.simulated else second.name
    further = {"second_life_table": other}
    return Assumptions(
        group.whole, first, analysis, False, further, _named(warnings), _named(notes)
    )


def _named(tables_by_line: dict[str, list[str]]) -> tuple[str, ...]:
    """A remark that holds for only one of the tables begins with its name."""
    return tuple(
        f"{tables[0]}: {line}" if len(tables) == 1 else line
        for line, tables in tables_by_line.items()
    )


def _sentence(found: TwoTables, analysis: Analysis, second: str) -> str:
    before, after = (one.point(found.years) for one in found.curves)
    old, new = before["estimate"], after["estimate"]
    measure = net_survival(analysis)
    sentence = (
        f"{measure[0].upper()}{measure[1:]} at {counted(round(found.years, 1), 'year')} is "
        f"{percent(old)} with {found.names[0]} and {percent(new)} with {second} "
        f"({signed(100 * (new - old))} points)."
    )
    change = found.expected_ratio - 1
    if abs(change) >= 0.0005:
        more = "more" if change > 0 else "fewer"
        sentence += f" Over all ages the second expects {percent(abs(change))} {more} deaths."
    return sentence + reliability_warning(before["reliable"] and after["reliable"])
