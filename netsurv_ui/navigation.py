"""The pages and their addresses."""

from pathlib import Path

import streamlit as st

# Section, then address, title and icon. A page's script is pages/<address>.py.
_SECTIONS = {
    "Start": (
        ("compare", "Compare", "compare_arrows"),
        ("data", "Data", "table_view"),
        ("life_tables", "Life tables", "public"),
    ),
    "Explain the gap": (
        ("sensitivity", "Sensitivity", "tune"),
        ("cause_of_death", "Cause of death", "fact_check"),
    ),
    "Go further": (
        ("registry_estimates", "Registry estimates", "summarize"),
        ("models", "Models", "timeline"),
    ),
    "Teach and share": (
        ("learn", "Learn", "school"),
        ("report", "Report", "description"),
        ("glossary", "Glossary", "menu_book"),
    ),
}
_HOME = "compare"
# Drawn here because Streamlit fetches a named icon for the browser's tab from the internet.
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="none" stroke-width="2">'
    '<path d="M1 2h4v3h5v2h5" stroke="#D55E00"/><path d="M1 2v5h4v4h5v3h5" stroke="#1A80C4"/></svg>'
)
_TITLES = {address: title for pages in _SECTIONS.values() for address, title, _ in pages}


def current_page() -> st.Page:
    """Draw the menu and return the page that the address asks for."""
    st.set_page_config(page_icon=_ICON, layout="wide", initial_sidebar_state=210)
    st.session_state["navigation-drawn"] = True
    return st.navigation(
        {
            section: [
                st.Page(
                    _script(address),
                    title=title,
                    icon=f":material/{icon}:",
                    url_path=address,
                    default=address == _HOME,
                )
                for address, title, icon in pages
            ]
            for section, pages in _SECTIONS.items()
        },
        expanded=True,
    )


def ensure_navigation() -> None:
    """Until a server has drawn one menu, Streamlit runs a linked page without app.py."""
    if "navigation-drawn" not in st.session_state:
        current_page()
        st.rerun()


def link(address: str, label: str | None = None) -> None:
    text = label or f"Go to {_TITLES[address]}"
    st.page_link(_script(address), label=text, icon=":material/arrow_forward:")


def home_address() -> str:
    """The app's address, ending in a slash, whichever page is open."""
    here = (st.context.url or "").rstrip("/")
    before, _, last = here.rpartition("/")
    return f"{before if last in _TITLES else here}/"


def _script(address: str) -> Path:
    return Path("pages") / f"{address}.py"
