"""Streamlit's command line, with the first figure computed while the browser is still opening."""

import threading

from streamlit.web.cli import main


def _warm_up() -> None:
    from netsurv_core.analyses.comparison.curves import compare, read_off
    from netsurv_core.data.analysis import Analysis
    from netsurv_core.data.bundled import bundled_table
    from netsurv_core.engine.group import Group
    from netsurv_core.exhibits.comparison.figure import compare_figure
    from netsurv_core.simulation.examples import EXAMPLE_TABLE, example_cohort
    from netsurv_ui.state import FIRST_EXAMPLE

    group = Group(example_cohort(FIRST_EXAMPLE), bundled_table(EXAMPLE_TABLE))
    compare_figure([read_off(compare(group, Analysis()))])


if __name__ == "__main__":
    threading.Thread(target=_warm_up, daemon=True).start()
    main(prog_name="streamlit")
