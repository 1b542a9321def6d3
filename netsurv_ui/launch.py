"""Streamlit's command line, with the first figure computed while the browser is still opening."""

import threading
import time
from importlib import import_module

from streamlit import runtime
from streamlit.web.cli import main

from netsurv_ui.tuning import tune


def _warm_up() -> None:
    # Python runs one thread at a time, so any work before the server listens only delays that.
    while not (runtime.exists() and runtime.get_instance().state != runtime.RuntimeState.INITIAL):
        time.sleep(0.02)
    from netsurv_core.data.bundled import bundled_table
    from netsurv_core.exhibits.comparison.exhibit import compare
    from netsurv_core.simulation.examples import EXAMPLES, FIRST_EXAMPLE, example_cohort

    compare(example_cohort(FIRST_EXAMPLE), bundled_table(EXAMPLES[FIRST_EXAMPLE].life_table))
    for module in ("frame", "keeping", "comparison.panel", "comparison.results"):
        import_module(f"netsurv_ui.{module}")


if __name__ == "__main__":
    tune()
    threading.Thread(target=_warm_up, daemon=True).start()
    main(prog_name="streamlit")
