"""How do I hand this on and repeat it?"""

from functools import partial

import streamlit as st

from netsurv_core.base.wording import counted
from netsurv_core.report.html_pages import report_html
from netsurv_core.report.workbook import workbook
from netsurv_ui import display, frame
from netsurv_ui.report import contents, current

with frame.page("Report") as work:
    frame.require_chosen_table(work)
    main, side = st.columns([3, 1], gap="medium")
    inputs = current.inputs(work)
    with side:
        downloads = st.container(gap="xsmall")
        contents.draw(work, inputs)
        display.caption("To repeat the analysis or to get its Python script, press Save above.")
    with main:
        document = current.document(work, inputs)
        figures = sum(one.has_figure for one in document.exhibits)
        tables = sum(one.printed is not None for one in document.exhibits)
        warnings = (
            counted(len(document.warnings), "warning") if document.warnings else "no warnings"
        )
        display.lead(
            f"The report has {counted(figures, 'figure')}, {counted(tables, 'table')} and "
            f"{warnings}. It holds no patient rows."
        )
        html = report_html(document)
        st.iframe(html, height=580, alt="The report")
    with downloads:
        display.file_button("Report (HTML)", lambda: html, "netsurv-report.html", primary=True)
        display.file_button("All tables (xlsx)", partial(workbook, document), "netsurv-tables.xlsx")
