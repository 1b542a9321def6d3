"""The controls for the registry rules, which leave rows out."""

import datetime
from typing import Any

import streamlit as st

from netsurv_core.base.limits import MAX_AGE_YEARS
from netsurv_core.reading.files import Sheet
from netsurv_ui.cohort.controls import Form
from netsurv_ui.cohort.mapping import column_control, roles_in_use

_USUAL_AGES = (15, 99)


def registry_rules(form: Form, sheet: Sheet) -> None:
    asked, roles = form.upload.asked, roles_in_use(form, sheet)
    st.markdown("**Registry rules**, applied only if you choose them")
    form.control(
        st.checkbox,
        "Limit the age at diagnosis, usually to 15–99",
        asked.ages is not None,
        lambda on: asked.but(ages=_USUAL_AGES if on else None),
    )
    if asked.ages:
        highest = max(MAX_AGE_YEARS, asked.ages[1])
        form.control(
            st.slider, "Ages kept", asked.ages, form.setting("ages"), min_value=0, max_value=highest
        )
    form.control(
        st.checkbox,
        "First primary tumours only",
        asked.first_primary,
        lambda on: asked.but(first_primary=on),
        help="By the tumour sequence or, without one, the earliest diagnosis of each patient id.",
    )
    if asked.first_primary:
        column_control(form, sheet, roles, "sequence")
    form.control(
        st.checkbox,
        "No death-certificate-only cases",
        asked.exclude_dco,
        lambda on: asked.but(exclude_dco=on),
    )
    if asked.exclude_dco:
        column_control(form, sheet, roles, "death_certificate_only", "Column that marks them")
    form.control(
        _date_box,
        "Closing date",
        asked.closing_date,
        lambda day: asked.but(
            closing_date=day, alive_at_closing=bool(day) and asked.alive_at_closing
        ),
        help="Follow-up stops on this day, and patients diagnosed later are left out.",
    )
    if asked.closing_date:
        form.control(
            st.checkbox,
            "The living who have no date or time of exit were alive on that day",
            asked.alive_at_closing,
            lambda on: asked.but(alive_at_closing=on),
        )


def _date_box(label: str, **details: Any) -> None:
    st.date_input(
        label,
        None,
        min_value=datetime.date(1800, 1, 1),
        max_value=datetime.date(2200, 12, 31),
        format="YYYY-MM-DD",
        width=220,
        **details,
    )
