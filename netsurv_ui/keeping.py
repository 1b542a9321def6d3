"""Save and Open, at the top of every page, and the warning before an upload is lost."""

import streamlit as st

from netsurv_core.exhibits.printing import export_script
from netsurv_ui.state import workspace

# The browser asks before it reloads or leaves a tab that has been given a file.
_WARN_BEFORE_LEAVING = """
for (const kind of ["change", "drop"]) {
  document.addEventListener(kind, (event) => {
    if ((event.dataTransfer ?? event.target).files?.length) {
      window.onbeforeunload = (leaving) => leaving.preventDefault();
    }
  }, true);
}
"""


def draw() -> None:
    with st.container(key="keeping", horizontal=True, width="content", gap="small"):
        saving = st.button("Save", icon=":material/save:", type="tertiary", key="keeping-save")
        opening = st.button(
            "Open", icon=":material/folder_open:", type="tertiary", key="keeping-open"
        )
        scripts = f"<script>{_WARN_BEFORE_LEAVING}{export_script()}</script>"
        st.html(scripts, width="content", unsafe_allow_javascript=True)
    if saving:
        _save()
    if opening:
        _open()


# Saving and opening reach every page's settings, which the first page should not wait for.
@st.dialog("Save this analysis", width="medium")
def _save() -> None:
    from netsurv_ui.report import saving

    saving.draw(workspace())


@st.dialog("Open an analysis", width="medium")
def _open() -> None:
    from netsurv_ui.report import opening

    opening.draw(workspace())
