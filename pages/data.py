"""Was my file understood, and who was left out?"""

import streamlit as st

from netsurv_ui import frame
from netsurv_ui.cohort import checks, mapping, views
from netsurv_ui.cohort.choose import choose_cohort
from netsurv_ui.cohort.controls import Form
from netsurv_ui.cohort.upload import current_upload, uploads

with frame.page("Data") as work:
    choose_cohort(work)
    draft, in_use = uploads().draft, current_upload(work)
    # One container whatever it holds, so that the tabs below keep their place.
    with st.container():
        if latest := draft or in_use:
            mapping.choose_sheet(Form(work, latest))
        if draft:
            checks.problem(Form(work, draft))

    if draft and draft.sheet and not (in_use and in_use.sheet is draft.sheet):
        views.unread_file(Form(work, draft), draft.sheet)
    elif in_use and in_use.sheet and in_use.reading:
        edited = draft if draft and draft.sheet else in_use
        views.own_file(Form(work, edited), in_use.sheet, in_use.reading)
    elif work.example:
        views.example(work, work.example)
    else:
        views.laboratory_cohort(work)
